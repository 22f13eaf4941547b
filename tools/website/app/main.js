// Bring a page to life. Each kind of page loads only the scripts that it needs.

import { showProgress } from "./progress.js";

export async function start() {
  showProgress();
  if (document.querySelector(".task")) (await import("./exercises.js")).start();
  if (document.querySelector(".proof-step")) (await import("./proof.js")).start();
  if (document.querySelector("#work.needs-python")) (await import("./work.js")).start();
  if (document.querySelector("#photo.needs-python")) (await import("./photo.js")).start();
}
