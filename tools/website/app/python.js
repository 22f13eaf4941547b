// Python in a worker. It is loaded at the first call, and again after it has been stopped.
/* global COURSE */

import { make, say, siteUrl } from "./dom.js";

export class Stopped extends Error {}

export class Python {
  #worker = null;
  #loaded = false;
  #calls = []; // they are answered in order

  /** Call a function of browser/, such as "photo.search". While it waits, `box` shows the progress and then `doing`. */
  call(name, parameters, box = null, doing = "") {
    if (!this.#worker) this.#start();
    this.#worker.postMessage({ name, parameters });
    const answer = new Promise((resolve, reject) => this.#calls.push({ resolve, reject, box, doing }));
    this.#showProgress(0);
    return answer;
  }

  /** End whatever runs. A static host cannot send the headers that an interrupt needs, so the worker goes too. */
  stop(error = new Stopped()) {
    this.#worker?.terminate();
    [this.#worker, this.#loaded] = [null, false];
    for (const { reject } of this.#calls.splice(0)) reject(error);
  }

  #start() {
    this.#worker = new Worker(siteUrl("app/worker.js"), { type: "module" });
    this.#worker.onerror = () => this.stop(new Error("Python could not be loaded. Check the connection, and try again."));
    this.#worker.onmessage = ({ data }) => {
      if ("fatal" in data) this.stop(new Error(data.fatal));
      else if ("error" in data) this.#calls.shift().reject(new Error(data.error));
      else if ("result" in data) this.#calls.shift().resolve(data.result);
      else {
        this.#loaded ||= Boolean(data.loaded);
        this.#showProgress(data.bytes / COURSE.pythonBytes);
      }
    };
  }

  #showProgress(share) {
    for (const { box, doing } of this.#calls.filter((call) => call.box)) {
      if (this.#loaded) say(box, "busy", doing);
      else if (share >= 1) say(box, "busy", "Starting Python. On a slow device this can take a minute…", make("progress", { value: 1 }));
      else if (share && box.querySelector("progress[value]")) box.querySelector("progress").value = share;
      else say(box, "busy", "Loading Python, about 10 MB the first time…", make("progress", { value: share }));
    }
  }
}
