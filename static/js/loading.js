// A page can be used before its other scripts have arrived. What is typed, ticked, opened or pressed
// meanwhile is held back and repeated in order once they listen, or a row would look unticked and still be decided.
// This script alone is not deferred, so that it runs before anything is shown.
{
  const held = [];
  const loading = new AbortController();
  const first = { capture: true, signal: loading.signal };

  for (const type of ["input", "change", "toggle"]) {
    addEventListener(type, (event) => {
      event.stopImmediatePropagation();
      const { target, bubbles } = event;
      const { checked } = target;
      held.push(() => {
        // A later tick, or the repeat of an earlier one, may have changed it since.
        if (checked !== undefined) target.checked = checked;
        target.dispatchEvent(new Event(type, { bubbles }));
      });
    }, first);
  }

  addEventListener("click", (event) => {
    const button = event.target.closest("button");
    if (!button) return;
    event.preventDefault();
    event.stopImmediatePropagation();
    // Enter in a field clicks the form's first button too, which nobody meant to press if it decides.
    const isFromField = !event.detail && button !== document.activeElement;
    if (!(isFromField && button.closest("[data-decides]"))) held.push(() => button.click());
  }, first);

  // htmx starts on the same event, at the document, which hears it before the window does.
  addEventListener("DOMContentLoaded", () => {
    loading.abort();
    for (const repeat of held) repeat();
  });
}
