// A job's page says so while it cannot reach the server, since its bar then stands still.

for (const name of ["htmx:sendError", "htmx:responseError"]) {
  document.addEventListener(name, ({ target }) => {
    if (target.id === "job") document.getElementById("job-unreachable").hidden = false;
  });
}
