// On the photo page: the reader's own Unfolder, once the project's exercises are solved.
/* global COURSE */

import { button, make, say, siteUrl } from "./dom.js";
import { forPython, showPage, shrunk } from "./pictures.js";
import { Python, Stopped } from "./python.js";
import * as store from "./store.js";

const PHOTO_SIDE = 1512; // px; the project's warp holds the photo as floats
const PROJECT = COURSE.lessons.find((lesson) => lesson.isProject);
const python = new Python(); // a second one, so that stopping it leaves the paper's method running

/** Fill `place`. Returns a function to call with each new photo. */
export function offerOwn(place) {
  let photo = null;
  const status = make("div", { className: "verdict", role: "status" });
  const page = make("img", { alt: "The flat page made by your own Unfolder", hidden: true });
  const save = make("a", { className: "button", download: "my-page.jpg", hidden: true }, "Save its page");
  const runButton = button("Run my Unfolder", run);
  const stopButton = Object.assign(button("Stop", () => python.stop()), { hidden: true });
  const link = make("a", { href: siteUrl(`notebooks/${PROJECT.name}.html`) }, PROJECT.title);
  const invitation = make("p", {}, "Solve the exercises of ", link, ", and you can run your own code on this photo.");
  place.append(invitation, make("p", { className: "actions" }, runButton, stopButton, save), status, page);

  async function run() {
    [runButton.disabled, stopButton.hidden] = [true, false];
    try {
      const parameters = { picture: forPython(shrunk(photo, PHOTO_SIDE)), lesson: PROJECT.name, files: store.files(store.isKept) };
      const result = await python.call("photo.own_unfolder", parameters, status, "Your Unfolder is running…");
      if (result.page) save.href = await showPage(page, result.page);
      page.hidden = save.hidden = !result.page;
      const verdict = result.page ? "Your Unfolder made this page." : "Your Unfolder refuses this photo.";
      say(status, result.page ? "right" : "wrong", `${verdict} ${result.notes}`);
    } catch (error) {
      say(status, "blank", error instanceof Stopped ? "" : error.message);
    }
    [runButton.disabled, stopButton.hidden] = [false, true];
  }

  store.watch(() => {
    invitation.hidden = PROJECT.tasks.every(store.isSolved);
    runButton.hidden = !invitation.hidden;
  });
  return (next) => {
    if (runButton.disabled) python.stop();
    photo = next;
    page.hidden = save.hidden = true;
    say(status, "blank");
  };
}
