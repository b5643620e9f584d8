/** Finds elements, and brings the page up to date with as few changes as possible. */

/** @type {WeakMap<Element, string>} This keeps each spot's HTML as last sent, so that unchanged spots are skipped. */
const spotsAsSent = new WeakMap();

/** @param {string} id */
export function byId(id) {
  const element = document.getElementById(id);
  if (!element) throw new Error(`The page has no #${id}.`);
  return element;
}

/**
 * Returns the event's target or its nearest ancestor that matches the selector, or else null.
 * @param {Event} event
 * @param {string} selector
 */
export function around(event, selector) {
  const found = event.target instanceof Element ? event.target.closest(selector) : null;
  return found instanceof HTMLElement ? found : null;
}

/** @param {string} html This must be one element from the server, which has escaped all of the user's text in it. */
export function parsed(html) {
  const template = document.createElement("template");
  template.innerHTML = html;
  const element = template.content.firstElementChild;
  if (!element) throw new Error("The server sent an empty answer.");
  return element;
}

/**
 * Changes the element `shown` in place until it equals `wanted`. Unchanged parts keep their focus and scrolling.
 * @param {Element} shown
 * @param {Element} wanted
 */
export function update(shown, wanted) {
  if (wanted.hasAttribute("data-spot")) {
    const html = wanted.outerHTML;
    if (spotsAsSent.get(shown) === html) return;
    spotsAsSent.set(shown, html);
  } else spotsAsSent.delete(shown);
  updateAttributes(shown, wanted);
  updateChildren(shown, wanted);
  if (shown !== document.activeElement || shown instanceof HTMLSelectElement) resetValue(shown);
}

/**
 * @param {Element} shown
 * @param {Element} wanted
 */
function updateAttributes(shown, wanted) {
  for (const name of shown.getAttributeNames()) {
    // The script sets styles, and the user opens folded sections.
    if (!wanted.hasAttribute(name) && name !== "style" && name !== "open") shown.removeAttribute(name);
  }
  for (const name of wanted.getAttributeNames()) {
    const value = wanted.getAttribute(name) ?? "";
    if (shown.getAttribute(name) === value) continue;
    shown.setAttribute(name, value);
    if (name === "data-style") applyStyle(shown);
  }
}

/**
 * @param {Element} shown
 * @param {Element} wanted
 */
function updateChildren(shown, wanted) {
  const children = [...wanted.childNodes];
  const wantedIds = new Set(children.map(idOf));
  for (const child of [...shown.children]) {
    if (child.id && !wantedIds.has(child.id)) child.remove();
  }
  let next = shown.firstChild;
  for (const child of children) {
    const id = idOf(child);
    const match = id ? [...shown.children].find((each) => each.id === id) : next;
    if (!match || !isAlike(match, child)) {
      shown.insertBefore(prepared(child), next);
      continue;
    }
    next = removedUpTo(next, match);
    if (match instanceof Element && child instanceof Element) update(match, child);
    else if (match.nodeValue !== child.nodeValue) match.nodeValue = child.nodeValue;
  }
  removedUpTo(next, null);
}

/**
 * Removes the siblings from `first` to just before `kept`, and returns the sibling after `kept`.
 * @param {ChildNode | null} first
 * @param {ChildNode | null} kept
 */
function removedUpTo(first, kept) {
  let node = first;
  while (node && node !== kept) {
    const following = node.nextSibling;
    node.remove();
    node = following;
  }
  return kept?.nextSibling ?? null;
}

/** @param {Node} node */
function idOf(node) {
  return node instanceof Element ? node.id : "";
}

/**
 * @param {Node} one
 * @param {Node} other
 */
function isAlike(one, other) {
  if (one.nodeName !== other.nodeName || idOf(one) !== idOf(other)) return false;
  if (!(one instanceof Element && other instanceof Element)) return true;
  return one.hasAttribute("data-style") === other.hasAttribute("data-style");
}

/** @param {Element} element */
function resetValue(element) {
  if (element instanceof HTMLInputElement && element.type === "radio") element.checked = element.defaultChecked;
  else if (element instanceof HTMLSelectElement) {
    element.selectedIndex = Math.max(
      0,
      [...element.options].findIndex((option) => option.defaultSelected),
    );
  } else if (element instanceof HTMLInputElement || element instanceof HTMLTextAreaElement) {
    if (element.name) element.value = element.defaultValue;
  }
}

/** @param {ChildNode} node */
function prepared(node) {
  if (!(node instanceof Element)) return node;
  for (const spot of node.querySelectorAll("[data-spot]")) spotsAsSent.set(spot, spot.outerHTML);
  for (const styled of [node, ...node.querySelectorAll("[data-style]")]) applyStyle(styled);
  return node;
}

/**
 * Applies an element's `data-style`, which stands in for the style attribute that the security policy forbids.
 * @param {Element} element
 */
function applyStyle(element) {
  if (element instanceof HTMLElement && element.dataset.style) element.style.cssText = element.dataset.style;
}
