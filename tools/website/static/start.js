// Start the editors and the photo page, or say why they are missing.
/* global COURSE */

{
  const main = new URL("../app/main.js", document.currentScript.src);

  const explain = (why) => {
    for (const place of document.querySelectorAll(".task, .needs-python")) {
      place.append(Object.assign(document.createElement("p"), { className: "left-out", textContent: why }));
    }
    document.querySelector(".way-to-run")?.firstChild.replaceWith("To solve the exercises in the notebook, ");
  };

  addEventListener("DOMContentLoaded", () => {
    if (!COURSE.bytes) {
      explain("This copy of the site was built without npm, so it can neither run Python nor keep your work.");
    } else if (location.protocol === "file:") {
      explain("A page opened from a file cannot run Python. In the site's folder, run python3 -m http.server, and open the address that it prints.");
    } else {
      import(main)
        .then((app) => app.start())
        .catch((error) => explain(`This part of the page did not start (${error.message}). Reload it, or try a newer browser.`));
    }
  });
}
