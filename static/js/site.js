// Behaviour that every page shares.

function showNotice(text, level) {
  const notice = Object.assign(document.createElement("p"), { className: `notice ${level}`, textContent: text });
  if (level === "error") notice.setAttribute("role", "alert");
  document.getElementById("notices").replaceChildren(notice);
  return notice;
}

const showError = (text) => showNotice(text, "error");
const isAction = ({ requestConfig }) => requestConfig.verb !== "get";
const clearNotices = () => document.getElementById("notices").replaceChildren();

const FAILURES = {
  403: "Your role does not allow this, or the page has expired. Nothing was changed.",
  404: "That no longer exists. Reload the page.",
};

// A notice that the server is away holds only until it answers again.
let outage = null;
const BY_HAND = ["click", "input", "submit"];

document.addEventListener("htmx:responseError", ({ detail }) => {
  const { xhr } = detail;
  const text = xhr.getResponseHeader("Narrower-Notice") ? xhr.responseText : FAILURES[xhr.status];
  const notice = showError(text ?? "Something went wrong on the server. Reload the page to see how things stand.");
  if (xhr.status >= 500 && !isAction(detail)) outage = { notice };
});

document.addEventListener("htmx:sendError", ({ detail }) => {
  if (isAction(detail)) {
    outage = { notice: showError("The server could not be reached, so your last action may not have been saved."), ofAction: true };
  } else if (BY_HAND.includes(detail.requestConfig.triggeringEvent?.type) && !outage?.notice.isConnected) {
    // A background refresh is tried again by itself, and needs no notice.
    outage = { notice: showError("The server could not be reached. Try again in a moment.") };
  }
});

document.addEventListener("htmx:beforeOnLoad", ({ detail }) => {
  if (!outage || detail.xhr.status >= 500) return;
  const { notice, ofAction } = outage;
  outage = null;
  if (ofAction && notice.isConnected) showNotice("The server answers again. Repeat your last action: if it was saved after all, it is not done twice.", "warning");
  else notice.remove();
});

// A part that has sent the browser on stops polling. Each further answer would start the next page anew.
document.addEventListener("htmx:beforeOnLoad", ({ detail }) => {
  const polls = detail.elt.getAttribute("hx-trigger")?.startsWith("every");
  if (polls && detail.xhr.getResponseHeader("HX-Redirect")) detail.elt.addEventListener("htmx:confirm", (event) => event.preventDefault());
});

document.addEventListener("htmx:beforeRequest", ({ detail }) => isAction(detail) && clearNotices());

// A picture that its host does not deliver gives way to a note.
const markMissing = (image) => image.closest(".picture")?.classList.add("missing");
document.addEventListener("error", ({ target }) => target.tagName === "IMG" && markMissing(target), true);
for (const image of document.images) if (image.complete && !image.naturalWidth) markMissing(image);

document.addEventListener("click", (event) => {
  if (event.target.closest("[data-print]")) print();
  if (event.target.closest("[data-back]") && history.length > 1) {
    event.preventDefault();
    history.back();
  }
});

// A plain form is sent once, however often its button is pressed during a long upload.
document.addEventListener("submit", (event) => {
  const form = event.target;
  if (event.defaultPrevented || form.method !== "post") return;
  const question = event.submitter?.dataset.confirm;
  if (form.classList.contains("htmx-request") || (question && !confirm(question))) {
    event.preventDefault();
  } else {
    form.classList.add("htmx-request");
  }
});

addEventListener("pageshow", ({ persisted }) => {
  // Back may bring the page as it was left, with news that has been read.
  if (persisted) clearNotices();
  for (const form of document.querySelectorAll("form.htmx-request")) form.classList.remove("htmx-request");
});

// On a narrow screen the tabs scroll, and the current one may lie beyond the edge.
const tabs = document.querySelector(".tabs");
const tab = tabs?.querySelector("[aria-current]");
if (tab) tabs.scrollLeft = tab.offsetLeft - (tabs.clientWidth - tab.clientWidth) / 2;

// There a table with several columns of text stacks each row's cells, which then need their headings.
function markForStacking(table) {
  const headings = [...(table.tHead?.rows[0]?.cells ?? [])];
  const texts = headings.filter((heading) => !heading.matches(".number"));
  const columns = table.rows[0]?.cells.length;
  if (texts.length < 2 && !(columns > 3) && !table.matches(".rows")) return;
  table.classList.add("stacked");
  if (table.tHead?.matches(".unseen")) return;
  for (const row of table.querySelectorAll(":scope > tbody > tr")) {
    if (row.cells.length !== headings.length) continue;
    headings.forEach((heading, column) => {
      const cell = row.cells[column];
      const says = column > 0 && cell.tagName === "TD" && cell.textContent.trim() && !heading.querySelector(".unseen");
      if (says) cell.dataset.heading = heading.textContent.trim();
    });
  }
}

// After settling, since htmx then puts the classes back as the server sent them.
const markTables = () => document.querySelectorAll("table").forEach(markForStacking);
markTables();
document.addEventListener("htmx:afterSettle", markTables);
