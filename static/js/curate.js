// The focus view's keys, and the bulk view's ticks.

const formatted = (number) => Number(number).toLocaleString("en");

// One press is one action. The answer puts other buttons under the pointer, so those take no click
// until the pointer has moved or a second has passed, which is longer than any double click.

const HOLD_MILLISECONDS = 1000;
const HOLD_AFTER_ANSWER = 400;
const STILL_PIXELS = 8;
let press = null;

const isBusy = () => document.querySelector("#work :is(form, button).htmx-request, #work.htmx-settling");

function release() {
  press = null;
  for (const button of document.querySelectorAll("#work [aria-disabled]")) button.removeAttribute("aria-disabled");
}

document.addEventListener("click", (event) => {
  const button = event.target.closest("[data-decides] form[hx-post] button:is(:not([type=button]), [data-skip])");
  if (!button) return;
  const byPointer = event.detail > 0;
  if (isBusy() || (byPointer && button.ariaDisabled)) {
    event.preventDefault();
    event.stopImmediatePropagation();
    return;
  }
  const { ticked, expected } = button.form.elements;
  const isUnread = button.matches("[data-lacks-evidence]") && ticked.value === "all" && expected.value > 1;
  if (isUnread && !confirm(`No evidence speaks for some of these. Accept all ${formatted(expected.value)} anyway?`)) {
    event.preventDefault();
    event.stopImmediatePropagation();
    return;
  }
  if (byPointer) {
    press = { x: event.clientX, y: event.clientY, time: performance.now() };
    // Otherwise Space would press it again.
    button.blur();
  }
  if (button.matches("[data-skip]") && button.form.elements.comment?.value.trim()) {
    event.stopImmediatePropagation();
    document.getElementById("comment-and-skip").click();
  }
}, true);

document.addEventListener("htmx:afterSwap", ({ detail }) => {
  if (!press || detail.target.id !== "work") return;
  const held = press;
  for (const button of document.querySelectorAll("#work form[hx-post] button")) button.ariaDisabled = "true";
  const wait = Math.max(held.time + HOLD_MILLISECONDS - performance.now(), HOLD_AFTER_ANSWER);
  setTimeout(() => press === held && release(), wait);
});

document.addEventListener("pointermove", ({ clientX, clientY }) => {
  if (press && Math.hypot(clientX - press.x, clientY - press.y) > STILL_PIXELS) release();
});

// A form that htmx has not taken over yet must not be sent by the browser, as a GET.
document.addEventListener("submit", (event) => {
  if (event.target.matches("[data-decides] form[hx-post]")) event.preventDefault();
});

// The notice and the buttons both stay in view, the buttons below the notice.

const noticeSizes = new ResizeObserver(([{ target }]) => {
  target.closest("#work")?.style.setProperty("--below-notice", `${target.offsetHeight}px`);
});

document.addEventListener("htmx:load", () => {
  noticeSizes.disconnect();
  const notice = document.querySelector("#work .outcome");
  if (notice) noticeSizes.observe(notice);
});

// Keys. A control's data-key is the key that presses, chooses or focuses it.

const isTyping = (element) => element.matches("textarea, select, input:not([type=radio], [type=checkbox])");

function choose(radio) {
  if (!radio) return;
  radio.checked = true;
  radio.closest(".offer").scrollIntoView({ block: "nearest" });
  showAlike(radio);
}

function showAlike(radio) {
  const actions = document.querySelector("[data-alike-actions]");
  if (!actions) return;
  actions.hidden = radio.dataset.alike < 2;
  const isClass = radio.value.endsWith("-0");
  for (const each of actions.querySelectorAll("[data-for-classes]")) each.hidden = !isClass;
  actions.querySelector("[data-for-links]").hidden = isClass;
  for (const count of actions.querySelectorAll("[data-alike]")) count.textContent = formatted(radio.dataset.alike);
}

function moveChoice(step) {
  const radios = [...document.querySelectorAll("input[name=chosen]")].filter((radio) => radio.checked || !radio.closest("details:not([open])"));
  choose(radios[radios.findIndex((radio) => radio.checked) + step]);
}

const STEPS = { ArrowDown: 1, j: 1, ArrowUp: -1, k: -1 };

document.addEventListener("keydown", (event) => {
  const { target, key } = event;
  // Enter in a field would press the form's first button, which decides.
  if (key === "Enter" && target.matches("#bulk input, #panel input")) {
    event.preventDefault();
    document.getElementById(target.dataset.enter)?.click();
    return;
  }
  const view = document.querySelector("[data-keys]");
  if (!view || event.ctrlKey || event.metaKey || event.altKey) return;
  if (isTyping(target)) {
    if (key === "Escape") target.blur();
    return;
  }
  if (key in STEPS) {
    event.preventDefault();
    moveChoice(STEPS[key]);
    return;
  }
  // With caps lock on, a plain "a" must not decide all that are alike.
  const meant = key.length === 1 && !event.shiftKey ? key.toLowerCase() : key;
  const control = [...view.querySelectorAll("[data-key]")].find((each) => each.dataset.key === meant);
  if (!control || control.closest("[hidden]") || (key === " " && target.matches("button"))) return;
  event.preventDefault();
  if (control.type === "radio") choose(control);
  else if (isTyping(control)) control.focus();
  // Keys typed while an answer is on its way are dropped: they would land on suggestions not yet seen.
  else if (!event.repeat && !isBusy()) control.click();
});

document.addEventListener("change", ({ target }) => {
  if (target.name === "chosen") showAlike(target);
  else if (target.matches("[data-row]")) flip(target);
  else if (target.matches("[data-tick-all]")) tickAll(target.form, target.checked);
});

document.addEventListener("htmx:load", () => {
  const list = document.querySelector(".offers");
  const chosen = list?.querySelector(".offer:has(:checked)");
  if (chosen && !list.scrollTop) list.scrollTop = chosen.offsetTop - list.clientHeight / 2;
});

// Ticks. All rows that match are ticked, or none, except for the flipped ones. That goes into the
// address, so it survives a reload, another page and another filter.

function flip(box) {
  const { flipped, expected } = box.form.elements;
  const rows = new Set(flipped.value.split(".").filter(Boolean));
  if (!rows.delete(box.dataset.row)) rows.add(box.dataset.row);
  flipped.value = [...rows].join(".");
  setCount(box.form, Number(expected.value) + (box.checked ? 1 : -1));
}

function tickAll(form, on) {
  form.elements.ticked.value = on ? "all" : "none";
  form.elements.flipped.value = "";
  form.querySelector("[data-elsewhere]")?.remove();
  for (const box of form.querySelectorAll("[data-row]:enabled")) box.checked = on;
  setCount(form, on ? form.dataset.total : 0);
}

function setCount(form, count) {
  form.elements.expected.value = count;
  for (const shown of form.querySelectorAll("[data-ticked]")) shown.textContent = formatted(count);
  for (const button of form.querySelectorAll(".verdicts button")) button.disabled = !Number(count);
  history.replaceState(history.state, "", withTicks(location.href));
}

function withTicks(address) {
  const url = new URL(address);
  const form = document.getElementById("bulk");
  for (const [name, usual] of [["ticked", form.dataset.usual], ["flipped", ""]]) {
    const value = form.elements[name].value;
    if (value === usual) url.searchParams.delete(name);
    else url.searchParams.set(name, value);
  }
  return url;
}

document.addEventListener("click", ({ target }) => {
  const link = target.closest("[data-keeps-ticks] a");
  if (link) link.href = withTicks(link.href);
});

document.addEventListener("formdata", ({ target, formData }) => {
  if (!target.matches("[data-keeps-ticks]")) return;
  const kept = withTicks(location.href).searchParams;
  for (const name of ["ticked", "flipped"]) if (kept.has(name)) formData.set(name, kept.get(name));
});

// Groups. A group's box, and the one beside the buttons, stand for all the boxes below them.

const rowBoxes = (part) => [...part.querySelectorAll("input[name=row], input[name=rest]")];

function showTicks(form) {
  for (const box of form.querySelectorAll("[data-tick-group], [data-tick-groups]")) {
    const boxes = rowBoxes(box.closest(".group") ?? form);
    box.checked = boxes.every((each) => each.checked);
    box.indeterminate = !box.checked && boxes.some((each) => each.checked);
  }
  const [count, others] = [true, false].map((state) =>
    rowBoxes(form).filter((box) => box.checked === state).reduce((sum, box) => sum + Number(box.dataset.size ?? 1), 0));
  for (const shown of form.querySelectorAll("[data-unticked]")) {
    shown.textContent = formatted(others);
    shown.closest("button").hidden = !others;
  }
  for (const shown of form.querySelectorAll("[data-ticked]")) shown.textContent = formatted(count);
  for (const button of form.querySelectorAll(".verdicts button")) button.disabled = !count;
}

document.addEventListener("change", ({ target }) => {
  const form = target.closest("#groups");
  if (!form || target.type !== "checkbox") return;
  if (target.matches("[data-tick-group], [data-tick-groups]")) {
    for (const box of rowBoxes(target.closest(".group") ?? form)) box.checked = target.checked;
  }
  showTicks(form);
});

document.addEventListener("htmx:load", () => {
  const form = document.getElementById("groups");
  if (form) showTicks(form);
});

// Enter in a field would press the form's first button, which decides.
document.addEventListener("keydown", (event) => {
  if (event.key === "Enter" && event.target.matches("#groups input, #bulk input, .sweep input")) event.preventDefault();
});

// A row's options, and what a rejection would take, open in place and close again.

document.addEventListener("click", (event) => {
  event.target.closest("[data-closes]")?.closest(".sweep").replaceChildren();
  const opener = event.target.closest("[data-row-options]");
  if (!opener) return;
  const wasOpen = opener.ariaExpanded === "true";
  opener.ariaExpanded = String(!wasOpen);
  const next = opener.closest("tr").nextElementSibling;
  if (next?.matches(".row-options")) next.remove();
  if (wasOpen) event.stopImmediatePropagation();
}, true);

document.addEventListener("htmx:afterSettle", ({ target }) => {
  if (target.matches(".sweep")) target.scrollIntoView({ block: "nearest" });
});
