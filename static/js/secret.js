// The Copy button beside a link or token that is shown once.

document.getElementById("copy-secret").addEventListener("click", async ({ target }) => {
  const field = document.getElementById("secret");
  field.select();
  // Browsers offer the clipboard only on HTTPS and on localhost.
  if (navigator.clipboard) await navigator.clipboard.writeText(field.value);
  else document.execCommand("copy");
  target.textContent = "Copied";
});

// So that reloading the page does not make another one.
history.replaceState(null, "", document.querySelector("[data-page]").dataset.page);
