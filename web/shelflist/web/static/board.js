/**
 * Runs the shelf of the step "What if". A product is picked up, aimed at a spot and put down, whether by a drag, by
 * two clicks or by keys. The server says whether it may go there, and what that earns.
 */

import { around, byId, parsed, update } from "./dom.js";
import { announce, complain } from "./messages.js";
import { act, ask } from "./server.js";

/** @typedef {{obstacle?: string, change?: string, trend?: string}} Offer */
/** @typedef {{spot: number, offers: Promise<Offer[]>, score: Node, aim: number | null}} Hand */

/** @type {Map<number, HTMLElement>} */
let buttons = new Map();
/** @type {Hand | null} */
let hand = null;
/** @type {number | null} The keys and the pin button act on this spot, which is the one last touched. */
let current = null;

export function listenToBoard() {
  document.addEventListener("shown", attach);
  document.addEventListener("focusin", (event) => {
    const spot = spotOf(around(event, "button.spot"));
    if (spot !== null) makeCurrent(spot);
  });
  document.addEventListener("click", (event) => {
    const spot = spotOf(around(event, "button.spot"));
    if (spot !== null) choose(spot);
    else if (around(event, "#pin")) togglePin();
    else scrollToBay(around(event, "#bay-buttons button")?.dataset.left);
  });
  document.addEventListener("scroll", placeBubble, true);
}

/** @param {string | undefined} left The bay begins at this share of the shelf's width. */
function scrollToBay(left) {
  const shelf = document.querySelector("#board .scroller");
  if (left) shelf?.scrollTo({ left: Number(left) * shelf.scrollWidth });
}

export function spotButtons() {
  return buttons;
}

/** @param {Element | null} element */
export function spotOf(element) {
  const index = element?.closest("#board [data-spot]")?.getAttribute("data-spot");
  return index ? Number(index) : null;
}

/** Finds the spots' buttons after the server has drawn the shelf anew, and lets go of any product that was held. */
function attach() {
  emptyHand();
  buttons = new Map();
  for (const button of document.querySelectorAll("#board button.spot")) {
    if (button instanceof HTMLElement) buttons.set(spotOf(button) ?? 0, button);
  }
  if (!buttons.size) return;
  if (current !== null && buttons.has(current)) makeCurrent(current);
  else {
    current = null;
    const [first] = buttons.values();
    if (first) first.tabIndex = 0;
  }
}

/** @param {number} spot */
export function makeCurrent(spot) {
  for (const button of document.querySelectorAll("#board button.spot[tabindex='0']")) {
    button.setAttribute("tabindex", "-1");
    button.classList.remove("current");
  }
  current = spot;
  const button = buttons.get(spot);
  if (!button) return;
  button.tabIndex = 0;
  button.classList.add("current");
  byId("pin-label").textContent = `${button.dataset.pin === "yours" ? "Unpin" : "Pin"} ${button.dataset.name}`;
}

export function togglePin() {
  if (current === null) tell("Choose a product first, and then pin it.");
  else act("pin", { spot: current });
}

/** @param {number} spot */
function choose(spot) {
  makeCurrent(spot);
  if (!hand) pickUp(spot);
  else if (hand.spot === spot) letGo();
  else putDown(spot);
}

/** @param {number} spot */
export function pickUp(spot) {
  if (hand?.spot === spot) return;
  letGo();
  makeCurrent(spot);
  const offers = ask("offers", { source: spot }).then((text) => /** @type {Offer[]} */ (JSON.parse(text)));
  const held = { spot, offers, score: byId("score").cloneNode(true), aim: null };
  hand = held;
  buttons.get(spot)?.setAttribute("aria-pressed", "true");
  offers.then((found) => hand === held && showOffers(spot, found)).catch(complain);
}

/**
 * @param {number} source
 * @param {Offer[]} offers
 */
function showOffers(source, offers) {
  for (const [spot, button] of buttons) {
    const { obstacle, change, trend } = offers[spot] ?? {};
    if (obstacle) {
      button.ariaDisabled = "true";
      button.dataset.reason = obstacle;
    } else if (change) Object.assign(button.dataset, { change, trend });
  }
  if (hand?.aim !== null) return;
  const free = offers.filter((offer) => !offer.obstacle).length - 1;
  const name = buttons.get(source)?.dataset.name;
  if (buttons.get(source)?.dataset.pin) tell(`${name} is pinned.`);
  else if (free) tell(`${name} can swap with ${free} of the others. Point at a dimmed spot to see why not.`);
  else tell(`${name} can swap with no other product. Point at a spot to see why not.`);
}

/** @param {string} [reason] This sentence tells the user why the held product was put back. */
export function letGo(reason = "Nothing was swapped.") {
  if (!hand) return;
  restoreScore(hand);
  emptyHand();
  tell(reason);
}

function emptyHand() {
  hand = null;
  byId("bubble").hidden = true;
  for (const button of buttons.values()) {
    for (const name of ["aria-pressed", "aria-disabled", "data-reason", "data-change"]) button.removeAttribute(name);
    if (button.classList.contains("aimed")) button.classList.remove("aimed");
  }
}

/**
 * Shows what putting the held product down in this spot would earn, or why it cannot go there.
 * @param {number | null} spot
 */
export async function aimAt(spot) {
  const held = hand;
  const target = spot === held?.spot ? null : spot;
  if (!held || held.aim === target) return;
  held.aim = target;
  const isStillAimed = () => hand === held && held.aim === target;
  document.querySelector(".spot.aimed")?.classList.remove("aimed");
  byId("bubble").hidden = true;
  if (target === null) return restoreScore(held);
  buttons.get(target)?.classList.add("aimed");
  try {
    const obstacle = (await held.offers)[target]?.obstacle;
    if (!isStillAimed()) return;
    if (obstacle) {
      restoreScore(held);
      return explain(obstacle, obstacle, "blocked");
    }
    const { sentence, brief, trend, score } = JSON.parse(await ask("preview", { source: held.spot, target }));
    if (!isStillAimed()) return;
    update(byId("score"), parsed(score));
    explain(sentence, brief, trend);
  } catch (error) {
    if (isStillAimed()) complain(error);
  }
}

/**
 * Swaps the held product with the one in `target`. If that is not allowed, it stays held, unless it was dragged.
 * @param {number} target
 */
export async function putDown(target, wasDragged = false) {
  const held = hand;
  if (!held) return;
  const obstacle = (await held.offers.catch(() => []))[target]?.obstacle;
  if (hand !== held) return;
  if (obstacle) return wasDragged ? letGo(obstacle) : aimAt(target);
  hand = null;
  buttons.get(target)?.focus({ preventScroll: true });
  makeCurrent(target);
  await act("swap", { source: held.spot, target });
  if (byId("trouble").hidden) {
    announce(`${byId("hint").textContent} The model's gain is now ${byId("model-gain").textContent}.`);
  } else {
    hand = held;
    letGo();
  }
}

/** @param {Hand} held */
function restoreScore(held) {
  const score = held.score.cloneNode(true);
  if (!(score instanceof Element)) return;
  for (const styled of score.querySelectorAll("[style]")) styled.removeAttribute("style");
  update(byId("score"), score);
}

/**
 * Shows `sentence` in the line below the shelf, and `brief` in a bubble at the spot that the user aims at.
 * @param {string} sentence
 * @param {string} brief
 * @param {string} kind
 */
function explain(sentence, brief, kind) {
  tell(sentence);
  Object.assign(byId("bubble"), { textContent: brief, className: kind, hidden: false });
  placeBubble();
}

function placeBubble() {
  const bubble = byId("bubble");
  const spot = document.querySelector(".spot.aimed")?.getBoundingClientRect();
  if (bubble.hidden || !spot) return;
  const margin = 8;
  const furthest = document.documentElement.clientWidth - bubble.offsetWidth - margin;
  const left = Math.max(margin, Math.min(furthest, spot.left + (spot.width - bubble.offsetWidth) / 2));
  bubble.style.translate = `${left}px ${spot.top - bubble.offsetHeight - margin / 2}px`;
}

/** @param {string} sentence */
export function tell(sentence) {
  byId("hint").textContent = sentence;
  announce(sentence);
}
