// The page "Your work": what is solved, and buttons to download and load it.
/* global COURSE */

import { downloadWork, readWork } from "./archive.js";
import { button, make, say, siteUrl } from "./dom.js";
import { loadWork } from "./loading.js";
import { Stopped, python, showProgress } from "./python.js";
import { askToPersist, reminder } from "./safety.js";
import * as store from "./store.js";
import { sentence } from "./verdict.js";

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

function mayReplace(things) {
  const list = things.map((thing) => `• ${thing}`).join("\n");
  return confirm(`Loading would replace these, and you would lose them:\n\n${list}\n\nOK replaces them. Cancel keeps them, and loads the rest.`);
}

function report({ taken, skipped, refused, lost, isStored }, source) {
  const solved = taken.filter(store.isSolved).length;
  const unsolved = taken.length > solved ? `, and your code for ${taken.length - solved} more` : "";
  const words = [isStored ? `Loaded ${counted(solved, "solved exercise")}${unsolved}.` : `Nothing was loaded from ${source}.`];
  if (skipped.length) words.push(`Kept this browser's version of ${skipped.join(", ")}.`);
  for (const [path, fault] of refused) {
    words.push(`${path} does not count as solved. ${fault}`);
    if (store.isSolved(path.split(".")[0])) words.push("The answer that passed in this browser is still kept.");
    else if (isStored) words.push("That file stays in your download.");
  }
  if (lost) words.push(`The browser would not store ${counted(lost, "other file")}, so keep your own copy of the folder.`);
  if (store.hasUnsaved()) words.push("This browser will not store your work, so the lessons cannot use it.");
  return words.map((text) => sentence(text));
}

async function load(input, status, stopButton) {
  const source = input.files[0].webkitRelativePath.split("/")[0] || input.files[0].name;
  let judging = "";
  const judge = async (name, files) => {
    judging = name;
    const progress = (loading) => showProgress(status, loading, `Checking ${name}. If it never ends, press Stop.`);
    return (await python.call("exercises.judge_kept", { name, files }, progress)).fault;
  };
  stopButton.hidden = false;
  try {
    const outcome = await loadWork(await readWork([...input.files], TASKS), TASKS, judge, mayReplace);
    say(status, outcome.refused.size || outcome.lost || store.hasUnsaved() ? "wrong" : "right", ...report(outcome, source));
    if (outcome.isStored) askToPersist();
  } catch (error) {
    const why = error instanceof Stopped ? `you stopped the check of ${judging}` : error.message.replace(/\.$/, "");
    say(status, "wrong", `Nothing was loaded from ${source}: ${why}.`);
  }
  stopButton.hidden = true;
  input.value = ""; // so that the same file can be chosen again
}

export function start() {
  const status = make("div", { className: "verdict", role: "status" });
  const stopButton = Object.assign(button("Stop", () => python.stop()), { hidden: true });
  const picker = (properties) => {
    const input = make("input", { type: "file", hidden: true, ...properties });
    input.onchange = () => input.files.length && load(input, status, stopButton);
    return input;
  };
  const [zip, folder] = [picker({ accept: ".zip,.py,.json", multiple: true }), picker({ webkitdirectory: true })];
  const buttons = [
    button("Download my work", downloadWork, "primary"),
    button("Load a zip", () => stopButton.hidden && zip.click()),
    button("Load a folder", () => stopButton.hidden && folder.click()),
  ];
  const total = make("p", { className: "total" });
  const list = make("ul", { className: "tasks" });
  const page = document.querySelector("#work.needs-python");
  page.append(total, make("p", { className: "actions" }, ...buttons, stopButton, zip, folder), status, reminder);
  page.closest("section").append(make("h2", {}, "Every exercise"), list);

  store.watch(() => {
    const solved = TASKS.filter(store.isSolved).length;
    total.replaceChildren(`You have solved ${solved} of ${TASKS.length}.`, make("progress", { max: TASKS.length, value: solved }));
    list.replaceChildren(...COURSE.lessons.map(lessonRow));
  });
}
