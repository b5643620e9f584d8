/** Shows error messages, and announces changes to screen readers. */

import { byId } from "./dom.js";

/** @param {string} text A screen reader reads this text out. */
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
