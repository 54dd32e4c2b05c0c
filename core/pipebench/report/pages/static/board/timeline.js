/** The three charts under one time axis, with the tools and keys that steer them. */

import { axisMarks } from "./axis.js";
import { batchRows } from "./batches.js";
import { button, drag, fill, html, isTyping, select, svg } from "./dom.js";
import { ganttRows } from "./gantt.js";
import { legend } from "./products.js";
import { cursorLine, Section } from "./section.js";
import { tankRows } from "./tanks.js";
import { clock } from "./text.js";

/** @import { View } from "./view.js" */

const MOST_PINNED_SHARE = 0.42;
const PAPER_PIXELS = 500; // what A4 leaves beside the names

/** @param {[kind: string, meaning: string][]} entries */
function key(entries) {
  const items = entries.map(([kind, meaning]) =>
    html("li", {}, html("i", { class: `key-${kind}` }), meaning),
  );
  return html("ul", { class: "legend" }, items);
}

/**
 * The axis is a slider for the cursor.
 * @param {View} view
 */
function axis(view) {
  const marks = svg("svg", { height: 34, preserveAspectRatio: "none", "aria-hidden": "true" });
  const role = { role: "slider", tabindex: 0, "aria-label": "Time", "aria-valuemin": 0 };
  const slider = html("div", { id: "time", ...role }, marks);
  const now = html("div", { id: "clock", class: "name" });
  /** @param {PointerEvent} event */
  const follow = (event) => {
    const hours = view.hoursAt(event.clientX - slider.getBoundingClientRect().left);
    view.setCursor(Math.round(hours * 60) / 60);
  };
  slider.addEventListener("pointerdown", (event) => {
    follow(event);
    drag(event, follow);
  });
  view.on("draw", () => {
    marks.setAttribute("viewBox", `0 0 ${view.width} 34`);
    fill(marks, axisMarks(view));
  });
  view.on("cursor", () => {
    now.textContent = clock(view.board, view.cursor);
    slider.setAttribute("aria-valuemax", String(view.board.hours));
    slider.setAttribute("aria-valuenow", String(view.cursor));
    slider.setAttribute("aria-valuetext", now.textContent);
  });
  return { slider, element: html("div", { class: "axis" }, now, slider, cursorLine(view)) };
}

/** @param {View} view */
function batchSection(view) {
  const chooser = html("span");
  let chosen = view.board.lines.length > 2 ? "0" : "all";
  const offer = () => {
    /** @type {[string, string][]} */
    const lines = view.board.lines.map((line, index) => [String(index), line.name]);
    const list = select([...lines, ["all", "all lines"]], chosen, { "aria-label": "Line" });
    list.addEventListener("change", () => {
      chosen = list.value;
      view.draw();
    });
    fill(chooser, lines.length > 1 && list);
  };
  offer();
  view.on("board", offer);
  const rows = () => {
    const lines = view.board.lines.filter((line, index) =>
      view.search
        ? view.matches(...line.pipes, ...line.stations.map((each) => each.area))
        : chosen === "all" || chosen === String(index),
    );
    for (const line of lines) if (!line.exchanges) view.complete(line);
    return batchRows(view, lines);
  };
  const meanings = key([
    ["off-take", "into a tank"],
    ["injection", "injection"],
  ]);
  return new Section(view, { id: "batches", title: "Batches", tools: [chooser, meanings], rows });
}

/** @param {View} view */
function tankSection(view) {
  const order = select(["by station", "tightest first"], "by station", {
    "aria-label": "Order of the tanks",
    change: () => view.draw(),
  });
  const meanings = key([
    ["limit", "within limits"],
    ["safety", "safety stock"],
    ["least", "least margin"],
  ]);
  const rows = () => tankRows(view, order.value === "tightest first");
  return new Section(view, { id: "tanks", title: "Tanks", tools: [order, meanings], rows });
}

export class Timeline {
  /** @param {View} view */
  constructor(view) {
    this.view = view;
    this.search = html("input", {
      id: "find",
      type: "search",
      placeholder: "Find a pipe or tank",
      "aria-label": "Find a pipe, station or product",
      input: () => this.#find(this.search.value),
    });
    const products = html("ul", { class: "legend" }, legend(view.board));
    const tools = html(
      "div",
      { class: "tools" },
      this.search,
      products,
      button("−", () => view.zoom(1 / 2), { "aria-label": "Zoom out", title: "Zoom out (−)" }),
      button("+", () => view.zoom(2), { "aria-label": "Zoom in", title: "Zoom in (+)" }),
      button("All", () => view.setWindow(0, Infinity), { title: "Show the whole horizon (0)" }),
    );
    const meanings = key([
      ["fed", "fed by a pipe"],
      ["fixed", "fixed"],
      ["closed", "maintenance"],
      ["breach", "breach"],
      ["now", "changed"],
      ["was", "where it was"],
    ]);
    const rows = () => ganttRows(view);
    this.gantt = new Section(view, { id: "gantt", title: "Pumping", tools: [meanings], rows });
    this.batches = batchSection(view);
    this.sections = [this.gantt, this.batches, tankSection(view)];
    const { slider, element } = axis(view);
    this.slider = slider;
    this.top = html("div", { class: "top" }, tools, element);
    const charts = this.sections.map((section) => section.element);
    this.element = html("div", { class: "timeline" }, this.top, charts);

    view.on("board", () => fill(products, legend(view.board)));
    const sizes = new ResizeObserver(() => this.#fit());
    for (const part of [slider, this.top, this.gantt.element]) sizes.observe(part);
    addEventListener("beforeprint", () => {
      view.width = PAPER_PIXELS;
      view.draw();
    });
    addEventListener("afterprint", () => this.#fit());
    this.element.addEventListener("wheel", (event) => this.#wheel(event), { passive: false });
    addEventListener("keydown", (event) => this.#key(event));
  }

  /**
   * Go to a row and a time, whatever hides them.
   * @param {string} key
   * @param {number} hours
   */
  reveal(key, hours) {
    const { view } = this;
    const section = this.sections[key.startsWith("pipe") ? 0 : 2];
    const find = () =>
      [...section.list.querySelectorAll("div")].find((row) => row.dataset.row === key);
    view.setCursor(hours);
    section.setOpen(true);
    if (!find()) {
      this.search.value = "";
      this.#find("");
    }
    const [row, gantt] = [find(), this.gantt.element];
    if (!row) return;
    const pinned = section !== this.gantt && gantt.matches(".pinned") ? gantt.offsetHeight : 0;
    row.style.scrollMarginTop = `calc(var(--above, 0px) + ${this.top.offsetHeight + pinned}px)`;
    row.classList.add("found");
    row.scrollIntoView({ block: "nearest" });
  }

  /** @param {string} text */
  #find(text) {
    this.view.search = text.trim();
    this.view.draw();
  }

  /** Draw to the width that there is. A short Gantt chart stays in sight above the tanks. */
  #fit() {
    const [above, gantt] = [this.top.offsetHeight, this.gantt.element];
    gantt.classList.toggle("pinned", above + gantt.offsetHeight < innerHeight * MOST_PINNED_SHARE);
    gantt.style.top = `calc(var(--above, 0px) + ${above}px)`;
    const { width } = this.slider.getBoundingClientRect();
    if (width && width !== this.view.width) {
      this.view.width = width;
      this.view.drawSoon();
    }
  }

  /** @param {WheelEvent} event */
  #wheel(event) {
    const { view } = this;
    const across = event.shiftKey ? event.deltaX || event.deltaY : event.deltaX;
    if (event.ctrlKey || event.metaKey) {
      const about = view.hoursAt(event.clientX - this.slider.getBoundingClientRect().left);
      view.zoom(2 ** (-event.deltaY / 200), about);
    } else if (event.shiftKey || Math.abs(across) > Math.abs(event.deltaY)) {
      const hours = view.to - view.from;
      view.setWindow(view.from + (across / view.width) * hours, hours);
    } else return;
    event.preventDefault();
  }

  /** @param {KeyboardEvent} event */
  #key(event) {
    const { view } = this;
    const other = event.ctrlKey || event.metaKey || event.altKey || event.defaultPrevented;
    const scrolls = event.target instanceof Element && event.target.closest(".scroll");
    if (other || scrolls || isTyping(event) || !this.element.offsetParent) return;
    /** @param {number} way */
    const step = (way) => {
      const next = view.snap(
        view.cursor + way * view.step * 1.001,
        way > 0 ? Math.floor : Math.ceil,
      );
      view.setCursor(event.shiftKey ? view.cursor + way * 24 : next);
    };
    /** @type {Record<string, (() => void) | false>} */
    const actions = {
      ArrowLeft: () => step(-1),
      ArrowRight: () => step(1),
      Home: event.target === this.slider && (() => view.setCursor(0)),
      End: event.target === this.slider && (() => view.setCursor(Infinity)),
      "+": () => view.zoom(2),
      "=": () => view.zoom(2),
      "-": () => view.zoom(1 / 2),
      0: () => view.setWindow(0, Infinity),
      "/": () => this.search.focus(),
    };
    const action = actions[event.key];
    if (!action) return;
    event.preventDefault();
    action();
  }
}
