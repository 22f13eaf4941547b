// The steps of lesson 06's proof, each of which the reader can change and run. Changes last until the page is left.

import { button, make, say } from "./dom.js";
import { makeEditor } from "./editor.js";
import { Stopped, python, showProgress } from "./python.js";
import { fault, sentence } from "./verdict.js";

function inWords(result) {
  const printed = result.output ? [make("pre", {}, result.output)] : [];
  if (result.outcome === "right") return [sentence(result.output ? "This step ran." : "It ran, and checks nothing by itself."), ...printed];
  const absent = result.absent ? [sentence(`\`${result.absent}\` is not on this page, or the earlier step that makes it fails.`)] : [];
  return [sentence(`This step fails. ${result.fault}`), ...printed, ...fault(result), ...absent];
}

/** Make an editor of a step, and add it to the `steps` before it. */
function mount(place, steps, offersAll) {
  const [original, printed] = [...place.querySelectorAll("pre")].map((pre) => pre.textContent.trimEnd());
  const earlier = [...steps];
  const sources = () => [...earlier.map((step) => step.text()), editor.text()];

  const verdict = make("div", { className: "verdict", role: "status" });
  const runButton = button("Run", run, "primary");
  const stopButton = Object.assign(button("Stop", () => python.stop()), { hidden: true });
  const undoButton = button("Undo my changes", () => (editor.setText(original), runButton.focus()), "quiet");
  const summary = make("div", { className: "verdict summary", role: "status" });
  const all = offersAll ? [button("Run the whole proof", runAll)] : [];
  const keys = make("span", { className: "keys" }, "Shift+Enter runs. Tab indents. Esc leaves the editor.");

  place.replaceChildren();
  place.classList.add("live-step");
  const editor = makeEditor(place, original, `Part ${steps.length + 1} of the proof`, () => steps.forEach((step) => step.draw()), runButton);
  place.append(make("div", { className: "actions" }, runButton, ...all, stopButton, undoButton, keys), verdict, summary);
  if (printed) say(verdict, "blank", make("pre", {}, printed));
  let ran = sources(); // the texts that the verdict is about
  let ranAll = null;

  /** Resolves to "right" or "wrong", or to nothing if it did not finish. */
  async function run() {
    if (!stopButton.hidden) return;
    [runButton.ariaDisabled, stopButton.hidden, ran] = [true, false, sources()];
    draw();
    try {
      const parameters = { earlier: ran.slice(0, -1), source: ran.at(-1) };
      const result = await python.call("exercises.prove", parameters, (loading) => showProgress(verdict, loading, "SymPy is working…"));
      say(verdict, result.outcome, ...inWords(result));
      return result.outcome;
    } catch (error) {
      say(verdict, "blank", error instanceof Stopped ? "Stopped." : error.message);
    } finally {
      if (document.activeElement === stopButton) runButton.focus();
      [runButton.ariaDisabled, stopButton.hidden] = [false, true];
    }
  }

  async function runAll() {
    if (steps.some((step) => step.isRunning())) return;
    ranAll = JSON.stringify(steps.map((step) => step.text()));
    say(summary, "busy", "Running every part…");
    draw();
    const outcomes = await Promise.all(steps.map((step) => step.run()));
    const failed = outcomes.flatMap((outcome, number) => (outcome === "wrong" ? [steps[number].place] : []));
    if (outcomes.includes(undefined)) say(summary, "blank");
    else if (!failed.length) say(summary, "right", `All ${steps.length} parts ran, and none failed.`);
    else say(summary, "wrong", `${failed.length} of ${steps.length} parts failed. `, button("Show the first", () => failed[0].scrollIntoView()));
  }

  function draw() {
    verdict.classList.toggle("stale", verdict.hasChildNodes() && sources().some((source, i) => source !== ran[i]));
    summary.hidden = ranAll !== JSON.stringify(steps.map((step) => step.text()));
    undoButton.hidden = editor.text() === original;
  }

  steps.push({ place, text: editor.text, isRunning: () => !stopButton.hidden, run, draw });
  draw();
}

export function start() {
  const places = [...document.querySelectorAll(".proof-step")];
  const steps = [];
  for (const place of places) mount(place, steps, place === places[0] || place === places.at(-1));
}
