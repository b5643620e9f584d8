/** Starts the page. Controls say in their attributes what they do, so these listeners serve every step. */

import { listenToBoard } from "./board.js";
import { around, byId } from "./dom.js";
import { listenForDrags } from "./dragging.js";
import { listenForKeys } from "./keys.js";
import { announce, complain, stopComplaining } from "./messages.js";
import { act, go, refresh } from "./server.js";
import { listenForFiles } from "./uploads.js";

/**
 * @param {HTMLElement} control
 * @param {Record<string, string>} entered
 */
function send(control, entered = {}) {
  const { action = "", with: fixed, then: step, confirm: question } = control.dataset;
  if (control.ariaDisabled === "true" || (question && !confirm(question))) return;
  act(action, { ...Object.fromEntries(new URLSearchParams(fixed)), ...entered }, step);
}

/** @param {HTMLElement} button */
async function copy(button) {
  await navigator.clipboard.writeText(byId(button.dataset.copy ?? "").textContent ?? "");
  button.textContent = "Copied";
  announce("Copied the command.");
}

/** @param {HTMLElement} field */
function reveal(field) {
  field.closest("details")?.setAttribute("open", "");
  field.focus();
}

document.addEventListener("click", (event) => {
  const link = around(event, "a[data-go]");
  if (link && !event.ctrlKey && !event.metaKey && !event.shiftKey) {
    event.preventDefault();
    go(link.getAttribute("href") ?? "");
  }
  const button = around(event, "button");
  if (button?.dataset.action) send(button);
  else if (button?.dataset.copy) copy(button).catch(complain);
  else if (button?.dataset.reveal) reveal(byId(button.dataset.reveal));
  else if (button?.id === "trouble-close") stopComplaining();
});

document.addEventListener("change", ({ target }) => {
  const isField =
    target instanceof HTMLInputElement || target instanceof HTMLSelectElement || target instanceof HTMLTextAreaElement;
  if (isField && target.dataset.action) send(target, { name: target.name, value: target.value });
});

document.addEventListener("submit", (event) => {
  event.preventDefault();
  if (event.target instanceof HTMLFormElement) send(event.target);
});

addEventListener("popstate", refresh);
// Another tab may have changed the work meanwhile.
document.addEventListener("visibilitychange", () => document.hidden || refresh());

listenForFiles();
listenToBoard();
listenForDrags();
listenForKeys();
refresh();
