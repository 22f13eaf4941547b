// Show what is solved: beside each lesson in the contents, and beside each exercise in a lesson's own contents.
/* global COURSE */

import { make } from "./dom.js";
import { isSolved, watch } from "./store.js";

function markLesson({ name, tasks }) {
  const own = location.pathname.endsWith(`/${name}.html`) ? ", .bd-sidenav a.current" : "";
  const links = document.querySelectorAll(`:is(.bd-sidenav, .lessons) a[href$="${name}.html"]${own}`);
  const solved = tasks.filter(isSolved).length;
  for (const link of links) {
    link.querySelector(".solved-count")?.remove();
    if (!solved) continue;
    const whole = solved === tasks.length;
    const look = { className: `solved-count ${whole ? "whole" : ""}`, title: `${solved} of ${tasks.length} solved` };
    link.prepend(make("span", look, whole ? "✓" : `${solved}/${tasks.length}`));
  }
}

function markSection(section) {
  const tasks = [...section.querySelectorAll(".task")];
  const link = document.querySelector(`.bd-toc-nav a[href="#${section.id}"]`);
  link?.classList.toggle("solved", tasks.length > 0 && tasks.every((task) => isSolved(task.dataset.name)));
}

export function showProgress() {
  watch(() => {
    COURSE.lessons.forEach(markLesson);
    document.querySelectorAll("article section").forEach(markSection);
  });
}
