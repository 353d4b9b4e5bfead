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
