// A browser may delete the reader's work. Ask it not to, and remind the reader of answers that were never downloaded.

import { downloadWork, hasUndownloaded } from "./archive.js";
import { button, make } from "./dom.js";
import * as store from "./store.js";

let asked = false;

/** Once a page, and only when there is something to keep: Firefox puts the question to the reader. */
export function askToPersist() {
  if (!asked) navigator.storage?.persist?.().catch(() => {});
  asked = true;
}

export const reminder = make(
  "p",
  { className: "reminder" },
  make("span", {}, "You have answers that are only in this browser. Safari deletes them after seven days without a visit."),
  button("Download them", downloadWork),
);
store.watch(() => (reminder.hidden = !hasUndownloaded()));
