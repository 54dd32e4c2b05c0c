/** Fields, tables and dialogs. */

import { button, fill, html } from "../board/dom.js";

/**
 * @param {string} label
 * @param {HTMLElement} control
 */
export function field(label, control) {
  return html("label", { class: "field" }, html("span", {}, label), control);
}

/**
 * @param {string} label
 * @param {HTMLInputElement} box
 */
export const checkbox = (label, box) => html("label", { class: "check" }, box, label);

/**
 * A field of text. Numbers are text too, so that the server reads them as it does in files.
 * @param {string} value
 * @param {Attributes} attributes
 */
export function input(value = "", attributes = {}) {
  return html("input", { type: "text", value, autocomplete: "off", ...attributes });
}

/**
 * @param {() => unknown} submit
 * @param {(Child | Child[])[]} children
 */
export function form(submit, ...children) {
  /** @param {Event} event */
  const send = (event) => {
    event.preventDefault();
    submit();
  };
  return html("form", { submit: send }, ...children);
}

/** @param {string} label */
export const submitButton = (label) => html("button", { class: "primary" }, label);

/**
 * @param {{title: string, headings: string[], figures?: boolean[], rows: Child[][]}} parts
 */
export function table({ title, headings, figures = [], rows }) {
  /** @type {(tag: "th" | "td", cells: Child[]) => Node} */
  const line = (tag, cells) =>
    html(
      "tr",
      {},
      cells.map((cell, at) => html(cell === "" ? "td" : tag, { class: figures[at] && "n" }, cell)),
    );
  const head = html("thead", {}, line("th", headings));
  const body = html(
    "tbody",
    {},
    rows.map((row) => line("td", row)),
  );
  const region = { class: "scroll table", tabindex: 0, role: "region", "aria-label": title };
  return html("div", region, html("table", {}, head, body));
}

/** @param {Table} listing */
export const titledTable = (listing) => [html("h2", {}, listing.title), table(listing)];

/**
 * Draw a part again, and put the focus, with what was being typed, back where it was.
 * @param {HTMLElement} part
 * @param {(Child | Child[])[]} children
 */
export function redraw(part, ...children) {
  const controls = () => [...part.querySelectorAll("input, select, button")];
  const focused = document.activeElement;
  const position = focused ? controls().indexOf(focused) : -1;
  const top = part.querySelector(".scroll")?.scrollTop ?? 0;
  part.inert = true; // removing a field that was typed in must not send it
  fill(part, ...children);
  part.inert = false;
  part.querySelector(".scroll")?.scrollTo({ top });
  const again = controls()[position];
  if (again instanceof HTMLElement) again.focus({ preventScroll: true });
  if (again instanceof HTMLInputElement && focused instanceof HTMLInputElement) {
    const isTyping = again.type === "text" && focused.value !== focused.defaultValue;
    if (isTyping) again.value = focused.value;
    else again.select();
  }
}

/**
 * Ask a question, and give the label of the answer; nothing if the dialog is dismissed.
 * @param {string} title
 * @param {Child[]} content
 * @param {string[]} answers The first is the one that Enter gives, so it must lose nothing.
 * @returns {Promise<string>}
 */
export function ask(title, content, answers) {
  const [first, ...others] = answers;
  const buttons = others.map((answer) => button(answer, () => dialog.close(answer)));
  const choices = html("div", { class: "buttons" }, submitButton(first), buttons);
  const body = form(() => dialog.close(first), html("h2", {}, title), content, choices);
  const dialog = html("dialog", { "aria-label": title }, body);
  document.body.append(dialog);
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.addEventListener("close", () => {
      dialog.remove();
      resolve(dialog.returnValue);
    });
  });
}
