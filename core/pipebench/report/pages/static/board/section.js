/** A titled group of rows on the timeline, with the grid behind them and the cursor over them. */

import { gridMarks } from "./axis.js";
import { drag, fill, html, svg } from "./dom.js";
import { hideTooltip, showTooltip } from "./tooltip.js";

/** @import { View } from "./view.js" */

/**
 * The line that marks the cursor's time.
 * @param {View} view
 */
export function cursorLine(view) {
  const line = html("div", { class: "cursor" });
  view.on("cursor", () => {
    line.hidden = view.cursor < view.from || view.cursor > view.to;
    line.style.translate = `${Math.min(view.x(view.cursor), view.width - 1)}px`;
  });
  return line;
}

export class Section {
  /** @type {Map<Element, Row>} Each plot's row. */
  #rows = new Map();
  /** @type {[HTMLElement, (hours: number) => string][]} */
  #readings = [];
  #grid = svg("svg", { class: "plot-grid", "aria-hidden": "true" });
  list = html("div");

  /**
   * @param {View} view
   * @param {{id: string, title: string, tools?: Child[], rows: () => Row[]}} parts
   */
  constructor(view, { id, title, tools = [], rows }) {
    this.view = view;
    this.rows = rows;
    const strips = html("div", { class: "strips" }, this.#grid, this.list, cursorLine(view));
    this.body = html("div", { class: "rows" }, strips);
    this.toggle = html("button", { type: "button", "aria-expanded": "true" }, title);
    const heading = html("div", { class: "heading" }, html("h2", {}, this.toggle), tools);
    this.element = html("div", { id, class: "chart" }, heading, this.body);
    this.toggle.addEventListener("click", () => this.setOpen(Boolean(this.body.hidden)));
    this.body.addEventListener("pointermove", (event) => this.#hover(event));
    this.body.addEventListener("pointerleave", hideTooltip);
    this.body.addEventListener("pointerdown", (event) => this.#press(event));
    view.on("draw", () => this.draw());
    view.on("cursor", () => this.#read());
  }

  #read() {
    for (const [output, reading] of this.#readings) output.textContent = reading(this.view.cursor);
  }

  /** @param {boolean} open */
  setOpen(open) {
    this.body.hidden = !open;
    this.toggle.setAttribute("aria-expanded", String(open));
    this.view.draw();
  }

  draw() {
    const rows = this.body.hidden || !this.view.width ? [] : this.rows();
    this.#rows.clear();
    this.#readings = [];
    const none = html("p", { class: "quiet" }, this.view.search ? "Nothing matches." : "None.");
    fill(this.#grid, gridMarks(this.view));
    fill(this.list, rows.length ? rows.map((row) => this.#element(row)) : none);
    this.#read();
  }

  /** @param {Row} row */
  #element(row) {
    const { height, label } = row;
    // If the chart gets another width than it was drawn for, as on paper, it stretches.
    const size = {
      height,
      viewBox: `0 0 ${this.view.width} ${height}`,
      preserveAspectRatio: "none",
    };
    const plot = svg(
      "svg",
      { class: "plot", ...size, role: "img", "aria-label": label },
      row.marks,
    );
    const output = row.reading && html("span", { class: "reading" });
    if (output && row.reading) this.#readings.push([output, row.reading]);
    this.#rows.set(plot, row);
    const name = html("div", { class: "name", title: row.label }, row.name, output);
    const kind = row.key.split(" ")[0];
    const own = { class: `row ${kind}`, "data-row": row.key, style: `height:${height}px` };
    return html("div", own, name, plot);
  }

  /**
   * The row, the time and the pixels down the row that a pointer is at.
   * @param {MouseEvent} event
   */
  locate(event) {
    const plot = event.target instanceof Element ? event.target.closest(".plot") : null;
    const row = plot && this.#rows.get(plot);
    if (!plot || !row) return null;
    const { left, top } = plot.getBoundingClientRect();
    return { row, plot, hours: this.view.hoursAt(event.clientX - left), y: event.clientY - top };
  }

  /** @param {PointerEvent} event */
  #hover(event) {
    if (event.buttons) return;
    const at = this.locate(event);
    showTooltip(event, at ? at.row.describe(at.hours, at.y) : []);
  }

  /**
   * A click sets the cursor, and a drag moves the window.
   * @param {PointerEvent} down
   */
  #press(down) {
    const at = this.locate(down);
    if (!at || down.button || down.defaultPrevented) return;
    const { view } = this;
    const [from, hours] = [view.from, view.to - view.from];
    hideTooltip();
    drag(
      down,
      ({ clientX }) =>
        view.setWindow(from - ((clientX - down.clientX) / view.width) * hours, hours),
      (how) => how === "click" && view.setCursor(Math.round(at.hours * 60) / 60),
    );
  }
}
