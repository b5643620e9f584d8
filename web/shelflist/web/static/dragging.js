/**
 * Lets the user drag a product with a mouse, a pen or a finger. Where the shelf needs scrolling, a finger must rest on
 * the product for a moment first, since a finger that moves at once means to scroll.
 */

import { aimAt, letGo, pickUp, putDown, spotOf } from "./board.js";
import { around, byId } from "./dom.js";

const PIXELS_BEFORE_A_DRAG = 6;
const MILLISECONDS_OF_REST = 300;
const SCROLLING_EDGE = 40;
const PIXELS_PER_FRAME = 12;

/** @typedef {{spot: number, button: HTMLElement, pointer: number, x: number, y: number, timer: number}} Press */

/** @type {Press | null} */
let press = null;
let isDragging = false;
let nextFrame = 0;

export function listenForDrags() {
  document.addEventListener("pointerdown", start);
  document.addEventListener("pointermove", move);
  document.addEventListener("pointerup", (event) => event.pointerId === press?.pointer && end(spotUnder(event)));
  document.addEventListener("pointercancel", (event) => event.pointerId === press?.pointer && end(null));
  document.addEventListener("keydown", ({ key }) => key === "Escape" && end(null));
  document.addEventListener("touchmove", (event) => isDragging && event.preventDefault(), { passive: false });
  document.addEventListener("contextmenu", (event) => press && event.preventDefault());
  document.addEventListener("wheel", () => requestAnimationFrame(follow), { passive: true });
  document.addEventListener("shown", fitToWindow);
  addEventListener("resize", fitToWindow);
}

function scroller() {
  return document.querySelector("#board .scroller");
}

/** Hides the scroll buttons if the shelf fits the window's width, and lets a touch drag at once if all is in view. */
function fitToWindow() {
  const shelf = scroller();
  if (!shelf) return;
  const isNarrow = shelf.scrollWidth <= shelf.clientWidth;
  shelf.classList.toggle("all-in-view", isNarrow && shelf.clientHeight < innerHeight * 0.6);
  document.getElementById("bay-buttons")?.toggleAttribute("hidden", isNarrow);
}

/** @param {PointerEvent} event */
function start(event) {
  const button = around(event, "button.spot");
  const spot = spotOf(button);
  if (!button || spot === null || event.button !== 0 || press) return;
  const timer = event.pointerType === "mouse" ? 0 : setTimeout(lift, MILLISECONDS_OF_REST);
  press = { spot, button, pointer: event.pointerId, x: event.clientX, y: event.clientY, timer };
}

/** @param {PointerEvent} event */
function move(event) {
  if (!press) {
    if (event.pointerType === "mouse" && scroller()) aimAt(spotOf(around(event, "button.spot")));
    return;
  }
  if (event.pointerId !== press.pointer) return;
  if (!isDragging && Math.hypot(event.clientX - press.x, event.clientY - press.y) < PIXELS_BEFORE_A_DRAG) return;
  Object.assign(press, { x: event.clientX, y: event.clientY });
  if (isDragging) follow();
  else if (event.pointerType === "mouse" || scroller()?.classList.contains("all-in-view")) lift();
}

function lift() {
  if (!press || isDragging) return;
  isDragging = true;
  pickUp(press.spot);
  const ghost = byId("ghost");
  ghost.textContent = press.button.dataset.name ?? "";
  ghost.style.setProperty("--brand", getComputedStyle(press.button).getPropertyValue("--brand"));
  ghost.hidden = false;
  follow();
}

/** Moves the dragged product to the pointer, and keeps scrolling the shelf while the pointer is near an edge. */
function follow() {
  const shelf = scroller();
  cancelAnimationFrame(nextFrame);
  if (!press || !isDragging || !shelf) return;
  const { x, y } = press;
  const box = shelf.getBoundingClientRect();
  const top = byId("dashboard").getBoundingClientRect().bottom;
  const [right, down] = [scrollStep(x, box.left, box.right), scrollStep(y, top, innerHeight)];
  shelf.scrollLeft += right;
  if ((down > 0 && box.bottom > innerHeight) || (down < 0 && box.top < top)) scrollBy(0, down);
  aimAt(spotUnder({ clientX: x, clientY: y }));
  byId("ghost").style.translate = `${x}px ${y}px`;
  if (right || down) nextFrame = requestAnimationFrame(follow);
}

/**
 * @param {number} at
 * @param {number} low
 * @param {number} high
 */
function scrollStep(at, low, high) {
  if (at < low + SCROLLING_EDGE) return -PIXELS_PER_FRAME;
  return at > high - SCROLLING_EDGE ? PIXELS_PER_FRAME : 0;
}

/** @param {{clientX: number, clientY: number}} point */
function spotUnder({ clientX, clientY }) {
  return spotOf(document.elementFromPoint(clientX, clientY));
}

/** @param {number | null} target */
function end(target) {
  if (!press) return;
  const { spot, timer } = press;
  clearTimeout(timer);
  press = null;
  if (!isDragging) return;
  isDragging = false;
  byId("ghost").hidden = true;
  ignoreNextClick();
  if (target === null) letGo();
  else if (target !== spot) putDown(target, true);
}

/** Swallows the click that a browser may send at the end of a drag, which would pick a product up again. */
function ignoreNextClick() {
  const over = new AbortController();
  const settings = { capture: true, signal: over.signal };
  addEventListener("click", (event) => event.stopPropagation(), settings);
  for (const name of ["pointerdown", "keydown"]) addEventListener(name, () => over.abort(), settings);
  setTimeout(() => over.abort(), MILLISECONDS_OF_REST);
}
