// Behaviour that every page shares.

function showError(text) {
  const notice = Object.assign(document.createElement("p"), { className: "notice error", textContent: text });
  notice.setAttribute("role", "alert");
  document.getElementById("notices").replaceChildren(notice);
}

const FAILURES = {
  403: "Your role does not allow this, or the page has expired. Nothing was changed.",
  404: "That no longer exists. Reload the page.",
};

document.addEventListener("htmx:responseError", ({ detail }) => {
  if (detail.xhr.getResponseHeader("Narrower-Notice")) return showError(detail.xhr.responseText);
  showError(FAILURES[detail.xhr.status] ?? "Something went wrong on the server. Reload the page to see how things stand.");
});

document.addEventListener("htmx:sendError", ({ detail }) => {
  // A background refresh that fails is tried again by itself.
  if (detail.requestConfig.verb !== "get") {
    showError("The server could not be reached. Reload the page to see whether your last action was saved.");
  }
});

document.addEventListener("htmx:beforeRequest", ({ detail }) => {
  if (detail.requestConfig.verb !== "get") document.getElementById("notices").replaceChildren();
});

// A picture that its host does not deliver gives way to a note.
const markMissing = (image) => image.closest(".picture")?.classList.add("missing");
document.addEventListener("error", ({ target }) => target.tagName === "IMG" && markMissing(target), true);
for (const image of document.images) if (image.complete && !image.naturalWidth) markMissing(image);

document.addEventListener("click", (event) => {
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

addEventListener("pageshow", () => {
  for (const form of document.querySelectorAll("form.htmx-request")) form.classList.remove("htmx-request");
});
