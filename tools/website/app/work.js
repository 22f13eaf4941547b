// The page "Your work": what is solved, and buttons to download and load it.
/* global COURSE */

import { downloadWork, loadWork } from "./archive.js";
import { button, make, say, siteUrl } from "./dom.js";
import * as store from "./store.js";

const TASKS = COURSE.lessons.flatMap((lesson) => lesson.tasks);
const counted = (count, thing) => `${count} ${thing}${count === 1 ? "" : "s"}`;

function lessonRow({ name, title, tasks }) {
  const page = siteUrl(`notebooks/${name}.html`);
  const chips = tasks.map((task) => {
    const solved = store.isSolved(task);
    return make("a", { href: `${page}#task-${task}`, className: solved ? "solved" : "" }, `${solved ? "✓ " : ""}${task}`);
  });
  return make("li", {}, make("a", { href: page }, title), make("div", {}, ...chips));
}

function mayReplace(names) {
  return confirm(`This browser has other work on ${names.join(", ")}.\n\nOK replaces it with what you are loading. Cancel keeps it, and loads the rest.`);
}

async function load(input, status) {
  try {
    const { taken, skipped, lost } = await loadWork([...input.files], TASKS, mayReplace);
    const words = [`Loaded ${counted(taken, "exercise")}.`];
    if (skipped) words.push(`Kept this browser's version of ${counted(skipped, "other")}.`);
    if (lost) words.push(`The browser would not store ${counted(lost, "other file")}, so keep your own copy of the folder.`);
    if (store.hasUnsaved()) words.push("This browser will not store your work, so the lessons cannot use it.");
    say(status, lost || store.hasUnsaved() ? "wrong" : "right", words.join(" "));
  } catch (error) {
    const name = input.files[0].webkitRelativePath.split("/")[0] || input.files[0].name;
    say(status, "wrong", `Nothing was loaded from ${name}: ${error.message}.`);
  }
  input.value = ""; // so that the same file can be chosen again
}

export function start() {
  const status = make("div", { className: "verdict", role: "status" });
  const picker = (properties) => {
    const input = make("input", { type: "file", hidden: true, ...properties });
    input.onchange = () => input.files.length && load(input, status);
    return input;
  };
  const [zip, folder] = [picker({ accept: ".zip,.py,.json", multiple: true }), picker({ webkitdirectory: true })];
  const buttons = [
    button("Download my work", downloadWork, "primary"),
    button("Load a zip", () => zip.click()),
    button("Load a folder", () => folder.click()),
  ];
  const total = make("p", { className: "total" });
  const list = make("ul", { className: "tasks" });
  const page = document.querySelector("#work.needs-python");
  page.append(total, make("p", { className: "actions" }, ...buttons, zip, folder), status);
  page.closest("section").append(make("h2", {}, "Every exercise"), list);

  store.watch(() => {
    const solved = TASKS.filter(store.isSolved).length;
    total.replaceChildren(`You have solved ${solved} of ${TASKS.length}.`, make("progress", { max: TASKS.length, value: solved }));
    list.replaceChildren(...COURSE.lessons.map(lessonRow));
  });
}
