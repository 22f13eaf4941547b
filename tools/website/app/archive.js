// The reader's work as a my_work folder: downloading it as a zip, and reading one that was chosen.

import { strToU8, unzipSync, zipSync } from "fflate";

import { download } from "./dom.js";
import * as store from "./store.js";

const LARGEST_FOLDER = 500e6; // bytes
const CLUTTER = /(^|\/)(__MACOSX|__pycache__|\.ipynb_checkpoints|\.DS_Store)(\/|$)/;
const DOWNLOADED = "passed/downloaded"; // holds the fingerprint of the answers when they were last downloaded

export const otherFiles = () => store.withOtherFiles((table) => table.getAll()).catch(() => []);

function fingerprint() {
  const text = JSON.stringify(Object.entries(store.files(store.isKept)).sort());
  return String([...text].reduce((hash, letter) => (Math.imul(hash, 31) + letter.codePointAt(0)) | 0, 0));
}

export const hasUndownloaded = () => Object.keys(store.files(store.isKept)).length > 0 && store.read(DOWNLOADED) !== fingerprint();
export const noteDownloaded = () => store.write(DOWNLOADED, fingerprint());

export async function downloadWork() {
  const entries = { "my_work/.gitignore": strToU8("*\n") };
  for (const { path, data } of await otherFiles()) entries[`my_work/${path}`] = [data, { level: 0 }];
  for (const [path, text] of Object.entries(store.files((path) => !path.startsWith("passed/")))) entries[`my_work/${path}`] = strToU8(text);
  download(new Blob([zipSync(entries)], { type: "application/zip" }), "my_work.zip");
  noteDownloaded();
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

/**
 * The chosen files as a map of paths, from my_work down, to bytes. That folder is the outermost one that holds a file
 * of one of the course's `tasks`. In a copy of the course, whose package has a warp.py too, it must bear its name.
 */
export async function readWork(chosen, tasks) {
  const files = (await entriesOf(chosen)).filter(([path]) => !path.endsWith("/") && !CLUTTER.test(path) && !path.split("/").includes(".."));
  const roots = files.flatMap(([path]) => {
    const [, root, kept, text] = path.match(/^(.*\/|)(?:(\w+)\.(?:py|json)|(?:drafts|attempts)\/(\w+)\.txt)$/) ?? [];
    return tasks.includes(kept ?? text) ? [root] : [];
  });
  const isCourse = files.some(([path]) => /(^|\/)unfolder\/__init__\.py$/.test(path));
  const named = roots.filter((root) => root.endsWith("my_work/") && !(isCourse && /(^|\/)tests\//.test(root)));
  if (isCourse && !named.length) throw new Error("it is the course itself, with no folder my_work of your answers in it");
  if (!roots.length) throw new Error("it holds no exercise of this course");
  const [root] = (named.length ? named : roots).sort((a, b) => a.length - b.length);
  return new Map(files.filter(([path]) => path.startsWith(root)).map(([path, data]) => [path.slice(root.length), data]));
}
