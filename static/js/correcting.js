// A correction is confirmed only with the preview of what its form says at that moment.
// A press that comes sooner waits for that preview.

const form = document.querySelector("form.correction");
const preview = document.getElementById("preview");
const button = form.querySelector(".confirm");
const hint = document.getElementById("confirm-hint");

const PREVIEWED = ["predicate", "kind", "object", "text", "datatype", "language", "keep"];

let requested = null;
let shown = null;
let pressed = null;

function values() {
  const data = new FormData(form);
  return JSON.stringify(PREVIEWED.map((name) => data.get(name)));
}

const isCurrent = () => shown === values();
const fingerprint = () => preview.querySelector("[name=token]");

function showState() {
  preview.setAttribute("aria-busy", String(!isCurrent()));
  button.setAttribute("aria-disabled", String(!isCurrent() || !fingerprint()));
}

form.addEventListener("input", () => {
  if (pressed !== values()) {
    pressed = null;
    hint.textContent = "";
  }
  showState();
});

form.addEventListener("submit", (event) => {
  if (isCurrent() && fingerprint()) return;
  event.preventDefault();
  pressed = values();
  hint.textContent = "Working out what would change…";
  htmx.trigger(preview, "refresh");
});

preview.addEventListener("htmx:beforeSend", () => {
  requested = values();
});

preview.addEventListener("htmx:afterSwap", () => {
  shown = requested;
  showState();
  if (pressed !== shown) return;
  pressed = null;
  hint.textContent = "";
  // Nobody has seen this preview, so it goes ahead only if it holds no more than was typed.
  if (fingerprint()?.hasAttribute("data-as-typed")) form.requestSubmit(button);
  else if (fingerprint()) hint.textContent = `More follows from this. Look at what would change, and press ${button.textContent} again.`;
  else hint.textContent = preview.textContent.trim();
});

for (const failure of ["htmx:sendError", "htmx:responseError"]) {
  preview.addEventListener(failure, () => {
    pressed = null;
    hint.textContent = "";
  });
}
