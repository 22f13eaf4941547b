// The reader's work as a my_work folder: downloading it as a zip, and loading one.

import { strToU8, unzipSync, zipSync } from "fflate";

import { download } from "./dom.js";
import * as store from "./store.js";

const LARGEST_FOLDER = 500e6; // bytes
const LARGEST_TEXT = 100e3; // bytes of a file that goes into localStorage
const CLUTTER = /(^|\/)(__MACOSX|__pycache__|\.ipynb_checkpoints|\.DS_Store)(\/|$)/;

const isDraft = (path) => /^drafts\/\w+\.txt$/.test(path);
const otherFiles = () => store.withOtherFiles((table) => table.getAll()).catch(() => []);

export async function downloadWork() {
  const entries = { "my_work/.gitignore": strToU8("*\n") };
  for (const { path, data } of await otherFiles()) entries[`my_work/${path}`] = [data, { level: 0 }];
  for (const [path, text] of Object.entries(store.files())) entries[`my_work/${path}`] = strToU8(text);
  download(new Blob([zipSync(entries)], { type: "application/zip" }), "my_work.zip");
}

/** The [path, bytes] of the chosen files, or of those in a chosen zip. */
async function entriesOf(chosen) {
  let total = 0;
  const admit = (size) => {
    if ((total += size) > LARGEST_FOLDER) throw new Error(`it holds more than ${LARGEST_FOLDER / 1e6} MB`);
    return true;
  };
  const entries = [];
  for (const file of chosen) {
    admit(file.size);
    const data = new Uint8Array(await file.arrayBuffer());
    if (file.webkitRelativePath || !/\.zip$/i.test(file.name)) entries.push([file.webkitRelativePath || file.name, data]);
    else entries.push(...Object.entries(unzipSync(data, { filter: (entry) => admit(entry.originalSize) })));
  }
  return entries.map(([path, data]) => [path.replaceAll("\\", "/"), data]);
}

/** Paths from my_work down. It is the outermost folder that holds the file of one of the course's `tasks`. */
function inMyWork(entries, tasks) {
  const files = entries.filter(([path]) => !path.endsWith("/") && !CLUTTER.test(path) && !path.split("/").includes(".."));
  const roots = files.flatMap(([path]) => {
    const [, root, kept, draft] = path.match(/^(.*\/|)(?:(\w+)\.(?:py|json)|drafts\/(\w+)\.txt)$/) ?? [];
    return tasks.includes(kept ?? draft) ? [root] : [];
  });
  if (!roots.length) throw new Error("it holds no exercise of this course");
  const named = roots.filter((root) => root.endsWith("my_work/"));
  const [root] = (named.length ? named : roots).sort((a, b) => a.length - b.length);
  return files.filter(([path]) => path.startsWith(root)).map(([path, data]) => [path.slice(root.length), data]);
}

function textOf(path, data) {
  if (!(store.isKept(path) || isDraft(path)) || data.length > LARGEST_TEXT) return null;
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(data);
  } catch {
    return null;
  }
}

/**
 * Add the chosen files to the store. Returns how many exercises they hold, and how many other files it could not store.
 * `mayReplace(names)` is asked about the exercises of which the browser has another version.
 */
export async function loadWork(chosen, tasks, mayReplace) {
  const entries = inMyWork(await entriesOf(chosen), tasks);
  const texts = new Map(entries.map(([path, data]) => [path, textOf(path, data)]).filter(([, text]) => text !== null));
  const pathsOf = (name) => [`${name}.py`, `${name}.json`, store.draftPath(name)];
  const loaded = tasks.filter((name) => pathsOf(name).some((path) => texts.has(path)));
  const differs = (path) => store.read(path) !== null && store.read(path) !== texts.get(path);
  const clashing = loaded.filter((name) => pathsOf(name).some(differs));
  const skipped = clashing.length && !mayReplace(clashing) ? clashing : [];

  const taken = loaded.filter((name) => !skipped.includes(name));
  for (const path of taken.flatMap(pathsOf)) store.write(path, texts.get(path) ?? null);
  const ofTasks = new Set(loaded.flatMap(pathsOf));
  const others = entries.filter(([path]) => !(ofTasks.has(path) && texts.has(path)) && path !== ".gitignore");
  const put = (table) => others.forEach(([path, data]) => table.put({ path, data }));
  const lost = await store.withOtherFiles(put).then(() => 0, () => others.length);
  return { taken: taken.length, skipped: skipped.length, lost };
}
