/** Sends requests to the server, which holds the work and draws each step. Those that redraw go one at a time. */

import { byId, parsed, update } from "./dom.js";
import { announce, complain, stopComplaining } from "./messages.js";

export const UNREACHABLE = "Shelflist does not answer. If it has ended, start `shelflist ui` again.";
/** The page polls a busy server at growing intervals, starting short because small tables are read at once. */
const MILLISECONDS_BETWEEN_LOOKS = { first: 40, longest: 300 };

let queue = Promise.resolve();
let waiting = 0;
let nextLook = 0;
let pause = MILLISECONDS_BETWEEN_LOOKS.first;

/** Returns the name of the step that the user is on, which is the last part of the address. */
export function currentStep() {
  return location.pathname.split("/").at(-1) ?? "";
}

/**
 * Sends a request and returns the body of the answer, or throws the server's reason for refusing.
 * @param {string} path
 * @param {Record<string, string | number>} query
 */
export async function ask(path, query, method = "GET") {
  const response = await fetch(address(path, query), { method }).catch(() => {
    throw new Error(UNREACHABLE);
  });
  const text = await response.text();
  if (!response.ok) throw new Error(text);
  return text;
}

/**
 * @param {string} path
 * @param {Record<string, string | number>} query
 */
export function address(path, query) {
  return `${path}?${new URLSearchParams(Object.entries(query).map(([name, value]) => [name, String(value)]))}`;
}

/**
 * Sends an action to the server, and shows the step that comes back.
 * @param {string} action
 * @param {Record<string, string | number>} [query]
 * @param {string} [step] The page goes to this step if the action succeeds.
 */
export function act(action, query = {}, step = undefined) {
  stopComplaining();
  return inTurn(() => ask(`actions/${action}`, { ...query, step: step ?? currentStep() }, "POST"), Boolean(step));
}

/** @param {string} step */
export function go(step) {
  stopComplaining();
  return inTurn(() => ask("view", { step }), true);
}

export function refresh() {
  return inTurn(() => ask("view", { step: currentStep() }));
}

/**
 * Makes a request after all earlier ones, and shows its answer. The page is marked busy while any is waiting.
 * @param {() => Promise<string>} request
 * @param {boolean} isNavigation If this is true, a change of step gets an entry in the browser's history.
 */
export function inTurn(request, isNavigation = false) {
  waiting += 1;
  document.body.ariaBusy = "true";
  clearTimeout(nextLook);
  queue = queue
    .then(request)
    .then((html) => show(parsed(html), isNavigation))
    .catch(complain)
    .finally(() => {
      waiting -= 1;
      if (waiting) return;
      document.body.ariaBusy = "false";
      lookAgainIfBusy();
    });
  return queue;
}

function lookAgainIfBusy() {
  const { first, longest } = MILLISECONDS_BETWEEN_LOOKS;
  const isBusy = "busy" in byId("view").dataset;
  if (isBusy) nextLook = setTimeout(refresh, pause);
  pause = isBusy ? Math.min(2 * pause, longest) : first;
}

/**
 * @param {Element} view
 * @param {boolean} isNavigation
 */
function show(view, isNavigation) {
  const shown = byId("view");
  const before = shown.querySelector("main")?.id;
  update(shown, view);
  const { step = "", title = "", said } = shown.dataset;
  if (step !== currentStep()) history[isNavigation ? "pushState" : "replaceState"](null, "", step);
  document.title = title;
  if (before && before !== shown.querySelector("main")?.id) {
    scrollTo(0, 0);
    shown.querySelector("h1")?.focus({ preventScroll: true });
  }
  if (said) announce(said);
  document.dispatchEvent(new Event("shown"));
}
