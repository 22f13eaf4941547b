// An editor, a Check button and a verdict for each exercise, question and homework problem of a page.

import { downloadWork } from "./archive.js";
import { button, make, say } from "./dom.js";
import { makeEditor } from "./editor.js";
import { Stopped, python, showProgress } from "./python.js";
import { askToPersist, reminder } from "./safety.js";
import * as store from "./store.js";
import { inWords } from "./verdict.js";

const forChecker = (path) => store.isKept(path) || path.startsWith("attempts/");

/** A fold with the kept answer, for when the editor has another text. */
function keptFold(name, restore) {
  const code = make("pre");
  store.watch(() => (code.textContent = store.keptText(name)));
  const back = button("Put it back in the editor", restore);
  return make("details", { className: "kept" }, make("summary", {}, "Your kept answer, which still counts"), code, back);
}

function forget(name) {
  if (!confirm(`Delete your kept answer to ${name}? It will no longer count as solved. The editor keeps its text.`)) return false;
  for (const path of [...store.keptPaths(name), store.passedPath(name)]) store.write(path, null);
  return true;
}

function mount(task) {
  const { name, kind } = task.dataset;
  const blank = task.querySelector("pre").textContent.trimEnd();
  const draft = store.draftPath(name);
  const stored = () => (store.read(draft) ?? store.keptText(name) ?? blank).replaceAll("\r\n", "\n");
  let known = stored(); // the text on which the editor and the store last agreed
  let checked = null; // { source, outcome } of the verdict that is shown

  const verdict = make("div", { className: "verdict", role: "status" });
  const badge = make("span", { className: "badge-solved" });
  const unsaved = make(
    "p",
    { className: "left-out", role: "alert" },
    "This browser will not store your work, so it is lost when you leave the page. ",
    button("Download it", downloadWork),
  );
  const replaceText = (text) => (editor.setText(text), checkButton.focus()); // the button that was pressed now hides
  const checkButton = button("Check", check, "primary");
  const stopButton = Object.assign(button("Stop", () => python.stop()), { hidden: true });
  const resetButton = button("Start again", () => confirm("Discard what you typed here?") && replaceText(blank), "quiet");
  const forgetButton = button("Delete kept answer", deleteKept, "quiet");
  const advice = make("span", { className: "aside advice" }, "Type it, or work it out in Python.");
  const keys = make("span", { className: "keys" }, "Shift+Enter checks. Tab indents. Esc leaves the editor.");
  const kept = keptFold(name, () => {
    if (known === blank || confirm("Replace what you typed here with your kept answer?")) replaceText(store.keptText(name));
  });

  task.replaceChildren();
  const editor = makeEditor(task, known, `Your ${kind} ${name}`, typed, checkButton);
  const actions = make("div", { className: "actions" }, checkButton, stopButton, resetButton, forgetButton, advice, badge, keys);
  task.append(actions, unsaved, verdict, kept);

  function typed() {
    if (editor.text() !== known) store.write(draft, (known = editor.text()));
  }

  function deleteKept() {
    store.write(draft, known);
    if (forget(name)) checkButton.focus();
  }

  async function check() {
    if (!stopButton.hidden) return;
    [checkButton.ariaDisabled, stopButton.hidden, checked] = [true, false, null];
    const source = editor.text();
    store.write(draft, source); // or the editor would change to the kept file
    try {
      const progress = (loading) => showProgress(verdict, loading, "Running. If it never ends, press Stop.");
      const result = await python.call("exercises.check", { name, source, files: store.files(forChecker) }, progress);
      for (const [path, text] of Object.entries(result.files)) store.write(path, text ?? null);
      const isKept = result.outcome === "right" && !result.not_kept;
      if (isKept) {
        store.write(store.passedPath(name), source);
        askToPersist();
        task.after(reminder);
      }
      checked = { source, outcome: result.not_kept ? "wrong" : result.outcome };
      say(verdict, checked.outcome, ...inWords(result, name, kind));
    } catch (error) {
      say(verdict, "blank", error instanceof Stopped ? "Stopped. Your code is as you left it." : error.message);
    }
    if (document.activeElement === stopButton) checkButton.focus();
    [checkButton.ariaDisabled, stopButton.hidden] = [false, true];
    draw();
  }

  function badgeText(isSolved, isKept) {
    if (!isSolved) return "";
    const failed = checked?.source === known && checked.outcome !== "right";
    if (isKept) return failed ? "Kept, but it fails today's check" : "✓ Solved";
    return failed ? "This text fails" : "This text is unchecked";
  }

  function draw() {
    if (stored() !== known) editor.setText((known = stored())); // it was typed in another tab
    const [isSolved, isKept] = [store.isSolved(name), store.isKeptText(name, known)];
    badge.textContent = badgeText(isSolved, isKept);
    badge.classList.toggle("unchecked", !task.classList.toggle("solved", badge.textContent === "✓ Solved"));
    // A fault helps while it is being mended, but praise must not stand beside other code.
    const isStale = Boolean(checked) && checked.source !== known;
    verdict.classList.toggle("stale", isStale);
    verdict.hidden = Boolean(checked) && (checked.outcome === "right" ? isStale || !isSolved : checked.outcome === "blank" && isStale);
    kept.hidden = !isSolved || isKept;
    forgetButton.hidden = !isSolved;
    resetButton.hidden = known === blank;
    advice.hidden = kind !== "answer" || known !== blank;
    unsaved.hidden = !store.hasUnsaved() || known === blank;
  }

  store.watch(draw);
}

export function start() {
  document.querySelectorAll(".task").forEach(mount);
  document.querySelector(".way-to-run").after(reminder);
}
