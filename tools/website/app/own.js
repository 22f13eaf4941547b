// On the photo page: the reader's own Unfolder, in which our functions stand in for those that are not yet solved.
/* global COURSE */

import { button, make, say, siteUrl, withCode } from "./dom.js";
import { state, watch } from "./flattening.js";
import { asFiles, link, readPhoto } from "./pictures.js";
import { Python, Stopped, showProgress } from "./python.js";
import * as store from "./store.js";

const PHOTO_SIDE = 1512; // px; the project's warp holds the photo as floats
const WHY_REFUSED =
  "That need be no fault of yours. The lesson's method is simpler than the paper's: it has no h₄, so a side of the sheet must bend by 10° or more.";
const PROJECT = COURSE.lessons.find((lesson) => lesson.isProject);
const python = new Python(); // a second one, so that stopping it leaves the paper's method running

const listed = (names) => names.map((name) => `\`${name}\``).join(", ") || "none";

function words({ page, error, yours, ours, notes }) {
  const maker = ours.length ? `Your Unfolder, with ${ours.length} of our functions,` : "Your Unfolder";
  const lines = [
    error ?? `${maker} ${page ? "made this page" : "refuses this photo"}.`,
    !page && !error && WHY_REFUSED,
    `Yours that ran: ${listed(yours)}.`,
    `Ours that stood in: ${listed(ours)}.`,
    ...notes.split("\n"),
  ];
  return lines.filter(Boolean).map((line) => make("p", {}, ...withCode(line)));
}

export function offerOwn(place) {
  const status = make("div", { className: "verdict", role: "status" });
  const page = make("img", { alt: "The flat page made by your own Unfolder" });
  const save = make("a", { className: "button", download: "my-page.jpg" }, "Save its page");
  const runButton = button("Run my Unfolder", () => stopButton.hidden && run());
  const stopButton = button("Stop", clear);
  const project = make("a", { href: siteUrl(`notebooks/${PROJECT.name}.html`) }, PROJECT.title);
  const invitation = make("p", {}, "Solve an exercise of ", project, ", and you can run your own code on this photo.");
  place.append(invitation, make("p", { className: "actions" }, runButton, stopButton, save), status, page);
  let runs = 0;

  function show({ running = false, shown, saved }) {
    [runButton.ariaDisabled, stopButton.hidden] = [running, !running];
    page.hidden = save.hidden = !shown;
    link(page, "src", shown);
    link(save, "href", saved);
  }

  function clear() {
    runs++;
    python.stop();
    say(status, "blank");
    show({});
  }

  async function run() {
    const own = ++runs;
    show({ running: true });
    say(status, "busy", "Reading the photo…");
    try {
      const { photo } = await readPhoto(state.file, state.turns, PHOTO_SIDE);
      if (own !== runs) return;
      const parameters = { lesson: PROJECT.name, files: store.files(store.isKept) };
      const result = await python.call("own.run", parameters, (loading) => showProgress(status, loading, "Your Unfolder is running…"), photo);
      python.stop(); // which frees its memory
      const files = result.page ? await asFiles(result.page) : {};
      if (own !== runs) return;
      say(status, result.page ? "right" : "wrong", ...words(result));
      show(files);
    } catch (error) {
      if (error instanceof Stopped) return;
      clear();
      say(status, "wrong", error.message);
    }
  }

  store.watch(() => {
    invitation.hidden = PROJECT.tasks.some(store.isSolved);
    runButton.hidden = !invitation.hidden;
  });
  let photo;
  watch(() => {
    if (photo !== state.photo) clear();
    photo = state.photo;
  });
}
