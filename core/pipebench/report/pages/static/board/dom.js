/** Builds elements. Text only ever becomes text nodes, so a name cannot become markup. */

/**
 * @template {HTMLElement | SVGElement} E
 * @param {E} element
 * @param {Attributes} attributes A function listens for the event that its key names.
 * @param {(Child | Child[])[]} children
 */
function built(element, attributes, children) {
  for (const name in attributes) {
    const value = attributes[name];
    if (typeof value === "function") element.addEventListener(name, value);
    else if (name === "style") element.style.cssText = String(value);
    else if (value === true) element.setAttribute(name, "");
    else if (value || value === 0 || value === "") element.setAttribute(name, String(value));
  }
  for (const child of children.flat()) if (child) element.append(child);
  return element;
}

/**
 * @template {keyof HTMLElementTagNameMap} K
 * @param {K} tag
 * @param {Attributes} attributes
 * @param {(Child | Child[])[]} children
 */
export function html(tag, attributes = {}, ...children) {
  return built(document.createElement(tag), attributes, children);
}

/**
 * @template {keyof SVGElementTagNameMap} K
 * @param {K} tag
 * @param {Attributes} attributes
 * @param {(Child | Child[])[]} children
 */
export function svg(tag, attributes = {}, ...children) {
  return built(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

/**
 * Replace what an element holds.
 * @param {HTMLElement | SVGElement} element
 * @param {(Child | Child[])[]} children
 */
export function fill(element, ...children) {
  element.replaceChildren();
  built(element, {}, children);
}

/**
 * @param {Child} label
 * @param {() => unknown} click
 * @param {Attributes} attributes
 */
export function button(label, click, attributes = {}) {
  return html("button", { type: "button", click: () => click(), ...attributes }, label);
}

/**
 * A list to choose from.
 * @param {(string | [value: string, label: string])[]} options
 * @param {string} chosen
 * @param {Attributes} attributes
 */
export function select(options, chosen, attributes = {}) {
  const pairs = options.map((each) => (typeof each === "string" ? [each, each] : each));
  const items = pairs.map(([value, label]) =>
    html("option", { value, selected: value === chosen }, label),
  );
  return html("select", attributes, items);
}

/** @param {string} id */
export function byId(id) {
  const found = document.getElementById(id);
  if (!found) throw new Error(`the page has no #${id}`);
  return found;
}

/**
 * Whether a key belongs to a field or a dialog, and so is no shortcut.
 * @param {KeyboardEvent} event
 */
export function isTyping({ target }) {
  return target instanceof Element && Boolean(target.closest("input, select, textarea, dialog"));
}

/**
 * Follow a pointer that is down until it is released. Escape gives the drag up.
 * @param {PointerEvent} down
 * @param {(event: PointerEvent) => void} move Called once the pointer has really moved.
 * @param {(how: "click" | "drop" | "cancel") => void} [finish]
 */
export function drag(down, move, finish) {
  const listening = new AbortController();
  const options = { signal: listening.signal, capture: true };
  let moved = false;
  /** @param {"click" | "drop" | "cancel"} how */
  const end = (how) => {
    listening.abort();
    finish?.(how);
  };
  /** @param {PointerEvent} event */
  const follow = (event) => {
    moved ||= Math.abs(event.clientX - down.clientX) > 3;
    if (moved) move(event);
  };
  addEventListener("pointermove", follow, options);
  addEventListener("pointerup", () => end(moved ? "drop" : "click"), options);
  addEventListener("pointercancel", () => end("cancel"), options);
  addEventListener("keydown", (event) => event.key === "Escape" && end("cancel"), options);
}
