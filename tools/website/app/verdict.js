// A verdict of the checker, which comes as data, in the page's words.

import { make, withCode } from "./dom.js";

export const sentence = (text, className = "") => make("p", { className }, ...withCode(text));
const optional = (text, draw) => (text ? [draw(text)] : []);

/** What is wrong, where, and the values. The rows of an array line up. */
export function fault({ line, case: label, given, got, expected }) {
  const values = [...Object.entries(given), ["yours", got], ["expected", expected]].filter(([, text]) => text);
  const rows = values.map(([name, text]) => `${name} = ${text.replaceAll("\n", "\n" + " ".repeat(name.length + 3))}`);
  return [
    ...optional(line, () => make("p", {}, "In the line: ", make("code", {}, line))),
    ...optional(label, () => sentence(`The case: ${label}.`)),
    ...optional(rows.join("\n"), (text) => make("pre", {}, text)),
  ];
}

function opening(result, name, kind) {
  if (result.outcome === "blank") {
    return [sentence(kind === "answer" ? "Not answered yet: replace the ... with your answer." : "Not written yet: replace the ... with your code.")];
  }
  if (result.outcome === "wrong") {
    const [first, ...more] = result.fault.split("\n");
    return [sentence(`Not right yet. ${first}`), ...more.map((text) => sentence(text)), ...fault(result)];
  }
  if (result.not_kept) return [sentence("Correct here, but it could not be kept, so it would earn no point."), sentence(result.not_kept)];
  const use = { function: ` It is kept, and later exercises will use your \`${name}\`.`, homework: " It is kept.", answer: "" };
  return [sentence(`Correct. ${result.passes}${use[kind]}`)];
}

const ABSENT = "is not on this page, which has NumPy and a little of OpenCV, and SymPy only in lesson 06. The notebook has more.";

/** The verdict comes first. What the code printed comes last, and is folded. */
export function inWords(result, name, kind) {
  const { absent, hints, stuck, value, output, notes, helpers } = result;
  const whose = Object.entries(helpers).map(([helper, isYours]) => `${isYours ? "your" : "our"} \`${helper}\``);
  return [
    ...opening(result, name, kind),
    ...(absent ? [sentence(`\`${absent}\` ${ABSENT}`)] : hints.map((hint) => sentence(`Hint: ${hint}`, "hint"))),
    ...optional(stuck, () => sentence("If you are stuck, ours is folded below.")),
    ...optional(value, () => make("pre", {}, `Your last line gives\n${value}`)),
    ...optional(notes, () => sentence(notes, "aside")),
    ...optional(whose.join(", "), (list) => sentence(`It ran with ${list}.`, "aside")),
    ...optional(output, () => make("details", {}, make("summary", {}, "What your code printed"), make("pre", {}, output))),
  ];
}
