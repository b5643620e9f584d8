/** Handles the keyboard in the step "What if". Enter and Space need nothing here, since each spot is a button. */

import { aimAt, letGo, makeCurrent, spotButtons, spotOf, tell, togglePin } from "./board.js";
import { around } from "./dom.js";
import { act } from "./server.js";

/** @type {Record<string, [number, number]>} */
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
/** Distance across an arrow key's direction counts this many times as much as along it, so focus moves straight. */
const COST_OF_STRAYING = 100;

export function listenForKeys() {
  document.addEventListener("keydown", (event) => {
    if (!spotButtons().size || event.altKey) return;
    const handle = handlerOf(event);
    if (!handle) return;
    event.preventDefault();
    handle();
  });
}

/**
 * @param {KeyboardEvent} event
 * @returns {(() => unknown) | null}
 */
function handlerOf(event) {
  const { target, key } = event;
  if (target instanceof HTMLInputElement) return key === "Enter" ? () => find(target.value) : null;
  if (event.ctrlKey || event.metaKey) {
    if (key.toLowerCase() === "z") return () => act(event.shiftKey ? "redo" : "undo");
    return key === "y" ? () => act("redo") : null;
  }
  if (key === "Escape") return () => letGo();
  const button = around(event, "button.spot");
  const arrow = ARROWS[key];
  if (button && arrow) return () => visit(neighbour(button, arrow))?.focus();
  return button && key.toLowerCase() === "p" ? togglePin : null;
}

/**
 * Returns the nearest spot in a direction. Of several that touch `from`, it takes the one most in line with it.
 * @param {HTMLElement} from
 * @param {[number, number]} direction
 */
function neighbour(from, [right, down]) {
  /** @param {HTMLElement} button */
  const measured = (button) => {
    const box = button.getBoundingClientRect();
    const [along, length] = right ? [box.x, box.width] : [box.y, box.height];
    const [across, breadth] = right ? [box.y, box.height] : [box.x, box.width];
    return { along: (right + down) * (along + length / 2), length, across: across + breadth / 2, breadth };
  };
  const here = measured(from);
  let best = { button: from, cost: Number.POSITIVE_INFINITY };
  for (const button of spotButtons().values()) {
    const there = measured(button);
    const gap = there.along - here.along - (there.length + here.length) / 2;
    const offset = Math.abs(there.across - here.across);
    const stray = Math.max(0, offset - (there.breadth + here.breadth) / 2);
    const cost = gap + COST_OF_STRAYING * stray + offset / COST_OF_STRAYING;
    if (gap > -here.length / 2 && button !== from && !(right && stray) && cost < best.cost) best = { button, cost };
  }
  return best.button;
}

/** @param {HTMLElement} button */
function visit(button) {
  const spot = spotOf(button);
  if (spot === null) return null;
  button.scrollIntoView({ block: "nearest", inline: "nearest" });
  makeCurrent(spot);
  aimAt(spot);
  return button;
}

/**
 * Scrolls to the next product whose name or id contains this text, and makes its spot the current one.
 * @param {string} text
 */
function find(text) {
  const all = [...spotButtons().values()];
  const after = all.findIndex((button) => button.classList.contains("current")) + 1;
  const found = [...all.slice(after), ...all.slice(0, after)].find(({ dataset }) =>
    `${dataset.name} ${dataset.id}`.toLowerCase().includes(text.trim().toLowerCase()),
  );
  tell(found ? `${found.ariaLabel}.` : `No product has “${text}” in its name or id.`);
  if (found) visit(found)?.scrollIntoView({ block: "nearest", inline: "center" });
}
