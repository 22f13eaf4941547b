// An editor, a Check button and a verdict for each exercise and question of a lesson.

import { downloadWork } from "./archive.js";
import { button, make, say, withCode } from "./dom.js";
import { makeEditor } from "./editor.js";
import { Python, Stopped } from "./python.js";
import * as store from "./store.js";

const python = new Python();

/** The checker's text. Its indented lines are values, whose columns must line up. */
function paragraphs(text) {
  return text.split(/\n(?=\S)/).flatMap((piece) => {
    const [sentence, ...values] = piece.split("\n");
    const words = make("p", { className: sentence.startsWith("Hint:") ? "hint" : "" }, ...withCode(sentence));
    return values.length ? [words, make("pre", {}, values.join("\n"))] : [words];
  });
}

function showVerdict(box, kind, { state, verdict, printed, notes }) {
  const heading = kind === "function" ? "Your code printed this, over all its calls:" : "Your code printed:";
  const output = printed ? [make("p", { className: "aside" }, heading), make("pre", {}, printed)] : [];
  const footnote = notes ? [make("p", { className: "aside" }, ...withCode(notes))] : [];
  say(box, state, ...paragraphs(verdict), ...output, ...footnote);
}

function mount(task) {
  const { name, kind } = task.dataset;
  const blank = task.querySelector("pre").textContent.trimEnd();
  const draft = store.draftPath(name);
  const stored = () => store.read(draft) ?? store.read(`${name}.py`) ?? blank;
  const verdict = make("div", { className: "verdict", role: "status" });
  const badge = make("span", { className: "badge-solved" });
  const unsaved = make(
    "p",
    { className: "left-out", role: "alert" },
    "This browser will not store your work, so it is lost when you leave the page. ",
    button("Download it", downloadWork),
  );
  const checkButton = button("Check", check, "primary");
  const stopButton = Object.assign(button("Stop", () => python.stop()), { hidden: true });
  const resetButton = button("Start again", () => confirm("Discard what you typed here?") && editor.setText(blank), "quiet");
  const advice =
    kind === "answer"
      ? make("span", { className: "aside advice" }, "Type it, or work it out in Python.")
      : make("span", { className: "keys" }, "Shift+Enter checks. Esc, then Tab, leaves the editor.");

  task.replaceChildren();
  let known = stored(); // the text on which the editor and the store last agreed
  const editor = makeEditor(task, known, `Your ${kind} ${name}`, typed, check);
  task.append(make("div", { className: "actions" }, checkButton, stopButton, resetButton, advice, badge), unsaved, verdict);

  function typed() {
    if (editor.text() !== known) store.write(draft, (known = editor.text()));
  }

  async function check() {
    if (!stopButton.hidden) return;
    [checkButton.ariaDisabled, stopButton.hidden] = [true, false];
    try {
      const parameters = { name, source: editor.text(), files: store.files(store.isKept) };
      store.write(draft, parameters.source); // or the editor would change to the kept file
      const result = await python.call("exercises.check", parameters, verdict, "Running. If it never ends, press Stop.");
      for (const [path, text] of Object.entries(result.files)) store.write(path, text);
      showVerdict(verdict, kind, result);
    } catch (error) {
      say(verdict, "blank", error instanceof Stopped ? "Stopped. Your code is as you left it." : error.message);
    }
    [checkButton.ariaDisabled, stopButton.hidden] = [false, true];
  }

  store.watch(() => {
    if (stored() !== known) editor.setText((known = stored())); // it was typed in another tab
    task.classList.toggle("solved", store.isSolved(name));
    badge.textContent = store.isSolved(name) ? "✓ Solved" : "";
    resetButton.hidden = known === blank;
    advice.hidden = kind === "answer" && known !== blank;
    unsaved.hidden = !store.hasUnsaved() || known === blank;
  });
}

export function start() {
  document.querySelectorAll(".task").forEach(mount);
}
