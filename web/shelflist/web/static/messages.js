/** Telling the user what happened, where the step itself does not show it. */

import { byId } from "./dom.js";

/** @param {string} text It is read out by a screen reader. */
export function announce(text) {
  byId("announcer").textContent = text;
}

/** @param {unknown} error */
export function complain(error) {
  const text = error instanceof Error ? error.message : String(error);
  byId("trouble").hidden = false;
  byId("trouble-text").textContent = text.replaceAll("`", "");
}

export function stopComplaining() {
  byId("trouble").hidden = true;
}
