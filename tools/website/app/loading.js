// Add a loaded folder to the browser's work. Only an answer that passes counts, and nothing is replaced unasked.

import { noteDownloaded, otherFiles } from "./archive.js";
import * as store from "./store.js";

const LARGEST_TEXT = 100e3; // bytes of a file that goes into localStorage

/** As the notebooks read a kept file: UTF-8, UTF-16 with its mark, or else Windows' encoding. */
function decoded(data) {
  const encoding = { "255,254": "utf-16le", "254,255": "utf-16be" }[data.subarray(0, 2).join()] ?? "utf-8";
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(data);
  } catch {
    return new TextDecoder("windows-1252").decode(data);
  }
}

/** The files that would be written for one task, as { path: text }, with null for one to remove. */
function changesFor(name, texts, passes) {
  const [draft, attempt] = [store.draftPath(name), store.attemptPath(name)];
  const kept = store.keptPaths(name).find((path) => path in texts);
  const changes = Object.fromEntries([draft, attempt].filter((path) => path in texts).map((path) => [path, texts[path]]));
  if (kept && passes && store.read(kept) !== texts[kept]) return { [draft]: null, [store.passedPath(name)]: null, ...changes, [kept]: texts[kept] };
  if (kept && !passes && !store.isSolved(name) && store.read(draft) === null) return { [draft]: texts[kept], ...changes }; // to be mended
  return changes;
}

/** What those changes would destroy, in words. */
function losses(name, changes) {
  const replaces = (path) => path in changes && store.read(path) !== null && store.read(path) !== changes[path];
  const draft = store.draftPath(name);
  return [
    store.keptPaths(name).some(replaces) && `your solution of ${name}`,
    replaces(draft) && !store.isKeptText(name, store.read(draft)) && `your unfinished code for ${name}`,
  ].filter(Boolean);
}

/**
 * Store the `folder` that `readWork` gave. `judge(name, files)` resolves to the fault of a kept answer, or to "".
 * `mayReplace(things)` is asked about whatever would be lost. Returns what was `taken`, `skipped` and `refused`,
 * and how many other files were `lost` because the browser would not store them.
 */
export async function loadWork(folder, tasks, judge, mayReplace) {
  const pathsOf = (name) => [...store.keptPaths(name), store.draftPath(name), store.attemptPath(name)];
  const paths = tasks.flatMap(pathsOf).filter((path) => folder.get(path)?.length <= LARGEST_TEXT);
  const texts = Object.fromEntries(paths.map((path) => [path, decoded(folder.get(path))]));
  const loaded = tasks.filter((name) => pathsOf(name).some((path) => path in texts));
  if (!loaded.length) throw new Error(`its answers are larger than ${LARGEST_TEXT / 1e3} kB each`);

  const refused = new Map(); // of paths to faults
  for (const name of loaded) {
    const path = store.keptPaths(name).find((each) => each in texts);
    if (!path || store.read(path) === texts[path]) continue;
    const fault = await judge(name, { ...store.files(store.isKept), ...texts });
    if (fault) refused.set(path, fault);
  }
  if ([...folder.keys()].every((path) => refused.has(path))) return { taken: [], skipped: [], refused, lost: 0 };

  const fails = (name) => store.keptPaths(name).some((path) => refused.has(path));
  const changes = new Map(loaded.map((name) => [name, changesFor(name, texts, !fails(name))]));
  const clashing = loaded.filter((name) => losses(name, changes.get(name)).length);
  // A refused answer stays among the other files: it may need a package that only the notebooks have.
  const others = [...folder].filter(([path]) => (!(path in texts) || refused.has(path)) && path !== ".gitignore");
  const differs = ({ path, data }) => others.some(([other, bytes]) => other === path && (bytes.length !== data.length || bytes.some((byte, i) => byte !== data[i])));
  const replaced = (await otherFiles()).filter(differs).map(({ path }) => path);
  const things = [...clashing.flatMap((name) => losses(name, changes.get(name))), ...replaced.map((path) => `the file ${path}`)];
  const spared = things.length && !mayReplace(things) ? [...clashing, ...replaced] : [];

  const hadWork = tasks.some(store.isSolved);
  const written = loaded.filter((name) => !spared.includes(name));
  for (const name of written) Object.entries(changes.get(name)).forEach(([path, text]) => store.write(path, text));
  if (!hadWork) noteDownloaded(); // the reader has all these answers in a file
  const wanted = others.filter(([path]) => !spared.includes(path));
  const put = (table) => wanted.forEach(([path, data]) => table.put({ path, data }));
  const lost = await store.withOtherFiles(put).then(() => 0, () => wanted.length);
  return { taken: written.filter((name) => !fails(name)), skipped: spared, refused, lost, isStored: true };
}
