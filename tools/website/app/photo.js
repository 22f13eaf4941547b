// The photo page. Its controls only change the state in flattening.js, and all that it shows is drawn from that.
/* global standInModel */

import pointEditor from "../../../unfolder/teaching/widgets/js/editor.js";
import { make, say, siteUrl } from "./dom.js";
import { choose, moveVertices, nextStep, open, state, turnPhoto, watch } from "./flattening.js";
import { offerOwn } from "./own.js";
import { fromPython, link } from "./pictures.js";
import { showProgress } from "./python.js";
import { stageFigures } from "./stages.js";

const WHOLE = 0.05; // mm; a smaller tear cannot be seen
const BY_HAND = "Or place the points by hand: drag 0 to the page's top left, and go on clockwise. 2 and 5 are the ends of the crease.";

const part = (id) => document.getElementById(id);
const last = new Map();

/** Whether any of these values differs from when `name` was last asked about. */
function changed(name, ...values) {
  const before = last.get(name);
  last.set(name, values);
  return !before || values.some((value, i) => value !== before[i]);
}

function drawStatus() {
  const { file, error, found, made, byHand, loading } = state;
  const [box, step] = [part("status"), nextStep()];
  // The box keeps its size when the first vertex moves, or the photo would move under the hand.
  if (changed("status size", Boolean(byHand), file)) box.style.minHeight = byHand ? `${box.offsetHeight}px` : "";
  if (!changed("status", file, error, found, made, byHand, loading, step)) return;
  if (error) say(box, "wrong", error);
  else if (!file) say(box, "blank");
  else if (step === "read") say(box, "busy", "Reading the photo…");
  else if (step === "search") showProgress(box, loading, "Looking for the sheet…");
  else if (byHand && !made) say(box, "busy", "Making the page…");
  else if (byHand) say(box, "blank", "You placed the points, so look the page over.");
  else if (found.reason) say(box, "wrong", make("p", {}, make("b", {}, "Refused. "), found.reason), make("p", {}, BY_HAND));
  else if (step) say(box, "busy", "Found the sheet. Making the page…");
  else if (made.warnings?.length) say(box, "wrong", make("b", {}, "Accepted, with a warning. "), made.warnings[0]);
  else say(box, "right", make("b", {}, "Accepted. "), "The method found the six points.");
}

let editor = null; // the model of the point editor
let backdropAddress = null;

function drawVertices() {
  const { photo, found, byHand } = state;
  if (!photo || !found) return;
  const value = byHand ?? found.vertices;
  if (changed("backdrop", photo)) {
    URL.revokeObjectURL(backdropAddress);
    backdropAddress = URL.createObjectURL(photo.backdrop);
    const backdrop = { url: backdropAddress, size: photo.size, quads: [[0, 1, 2, 5], [5, 2, 3, 4]], names: [..."012345"] };
    editor = standInModel({ backdrop, value, held: false });
    editor.save_changes = () => {
      const [points, held] = [editor.get("value"), editor.get("held")];
      moveVertices(points === state.found?.vertices ? state.byHand : points, held); // a mere tap places nothing
    };
    part("vertices").replaceChildren();
    pointEditor.render({ model: editor, el: part("vertices") });
  }
  if (editor.get("value") !== value) editor.set("value", value);
  if (changed("stages", found)) part("stages").replaceChildren(...stageFigures(found));
}

function describeTear({ tear, moved, useV }) {
  if (useV) return `V moved no point by more than ${Math.ceil(moved)} px, so that the halves meet.`;
  return tear < WHOLE ? "Without V, the tear is too small to see." : `Without V, the page is torn by ${tear.toFixed(2)} mm.`;
}

function drawPage() {
  const { file, found, byHand } = state;
  const made = byHand || !found?.reason ? state.made : null;
  const isReady = Boolean(made?.saved && made.isFull && !nextStep());
  part("page-figure").hidden = part("crease-figure").hidden = !made;
  part("page").hidden = part("crease").hidden = !made?.shown;
  link(part("page"), "src", made?.shown);
  link(part("save"), "href", isReady ? made.saved : null);
  part("save").ariaDisabled = !isReady;
  part("save").download = `${file?.name.replace(/\.[^.]*$/, "")}-page.jpg`;
  if (!changed("page", made) || !made) return;
  say(part("warnings"), "wrong", ...(made.fault ? [made.fault] : made.warnings).map((words) => make("p", {}, words)));
  part("tear").textContent = made.fault ? "" : describeTear(made);
  if (made.crease) fromPython(made.crease, part("crease"));
}

let wantsToSee = false; // the reader has asked for a result, and has yet to be shown it

function draw() {
  const { file, found, byHand, error, useV } = state;
  if (changed("file", file) || error) part("result").hidden = true;
  if (found) part("result").hidden = false; // and so it stays while the photo turns, for the focus is within it
  part("result").classList.toggle("out-of-date", ["read", "search"].includes(nextStep()));
  part("turn").ariaDisabled = !found;
  part("by-hand").hidden = !found?.reason;
  part("again").ariaDisabled = !byHand;
  part("use-v").checked = useV;
  drawStatus();
  drawVertices();
  drawPage();
  if (wantsToSee && !nextStep()) {
    wantsToSee = false;
    bringIntoView();
  }
}

async function bringIntoView() {
  const hasPage = !part("result").hidden && !part("page-figure").hidden;
  if (hasPage) await part("page").decode().catch(() => {}); // until then it has no size
  part(state.error ? "photo" : "status").scrollIntoView({ block: "start", behavior: "instant" });
  if (hasPage) part("page-figure").scrollIntoView({ block: "nearest", behavior: "instant" });
}

/** Do something, and show its result once there is one. */
function andShow(action) {
  action();
  wantsToSee = true;
  draw();
}

let choices = 0; // of a photo, so that a sample that is slow to arrive gives way to a later choice

async function openSample(name) {
  const own = ++choices;
  part("photo").scrollIntoView();
  const blob = await fetch(siteUrl(`samples/${name}.jpg`)).then((response) => response.ok && response.blob(), () => null);
  if (own !== choices) return;
  if (blob) andShow(() => open(new File([blob], "sample.jpg")));
  else choose({ error: "The sample could not be fetched. Check the connection, and try again." });
}

export function start() {
  for (const [button, input] of [["take", "camera"], ["choose", "file"]].map((ids) => ids.map(part))) {
    button.onclick = () => input.click();
    input.onchange = () => {
      choices++;
      if (input.files.length) andShow(() => open(input.files[0]));
      input.value = ""; // so that the same file can be chosen again
    };
  }
  for (const button of document.querySelectorAll("[data-sample]")) button.onclick = () => openSample(button.dataset.sample);
  part("turn").onclick = () => state.found && (state.byHand ? turnPhoto() : andShow(turnPhoto));
  part("turn-page").onclick = () => choose({ pageTurns: (state.pageTurns + 1) % 4 });
  part("again").onclick = () => choose({ byHand: null });
  part("by-hand").onclick = () => andShow(() => choose({ byHand: editor.get("value") }));
  part("use-v").onchange = () => choose({ useV: part("use-v").checked });
  part("paper").onchange = () => choose({ sides: part("paper").value.split(" ").map(Number) });
  part("paper").onchange(); // a browser may restore the choice of the last visit
  offerOwn(part("own"));
  watch(draw);
  document.querySelector(".needs-script").hidden = false;
}
