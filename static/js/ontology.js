// Opening a tree's branches, and showing where a definition is wrong.

document.addEventListener("click", ({ target }) => {
  const twist = target.closest(".twist");
  if (!twist) return;
  const below = twist.parentElement.nextElementSibling;
  below.hidden = !below.hidden;
  twist.setAttribute("aria-expanded", String(!below.hidden));
});

const mistake = document.querySelector("[data-line]");
if (mistake) {
  const editor = mistake.querySelector("textarea");
  const lines = editor.value.split("\n");
  const index = Math.min(mistake.dataset.line, lines.length) - 1;
  const lineStart = lines.slice(0, index).reduce((length, line) => length + line.length + 1, 0);
  editor.focus();
  editor.setSelectionRange(lineStart + (mistake.dataset.column - 1), lineStart + lines[index].length);
  editor.scrollTop = (editor.scrollHeight * index) / lines.length - editor.clientHeight / 2;
}

// A plan row gets its action's fields from the server. What was typed meanwhile moves into them.
let typedInRow = null;

document.addEventListener("htmx:beforeSwap", ({ detail: { target } }) => {
  if (target.id === "row-arguments") typedInRow = { fields: [...target.querySelectorAll("input")], focused: document.activeElement };
});

document.addEventListener("htmx:afterSettle", ({ target }) => {
  if (target.id !== "row-arguments" || !typedInRow) return;
  for (const old of typedInRow.fields) {
    const field = document.getElementById(old.id);
    if (!field) continue;
    field.value = old.value;
    if (old !== typedInRow.focused) continue;
    field.focus();
    if (old.selectionStart !== null) field.setSelectionRange(old.selectionStart, old.selectionEnd);
    // The list of terms that the old field asked for went with it.
    field.dispatchEvent(new Event("input", { bubbles: true }));
  }
  typedInRow = null;
});
