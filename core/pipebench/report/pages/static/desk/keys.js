/** Editing on the Gantt chart with the keyboard. */

import { clamp } from "../board/view.js";

/** @import { Editor } from "./editor.js" */

export class Keys {
  /** @param {Editor} editor */
  constructor(editor) {
    this.editor = editor;
    this.timeline = editor.timeline;
    this.view = editor.view;
    const { body } = editor.timeline.gantt;
    body.tabIndex = 0;
    body.setAttribute("role", "application");
    body.setAttribute("aria-label", "Orders. Up and down choose a pipe, [ and ] an order.");
    body.addEventListener("keydown", (event) => this.#key(event));
  }

  /** @param {number} way */
  #choosePipe(way) {
    const rows = [...this.timeline.gantt.list.querySelectorAll(".row")];
    const next =
      rows[clamp(rows.findIndex((row) => row.matches(".selected")) + way, 0, rows.length - 1)];
    const name = next?.getAttribute("data-row")?.replace("pipe ", "");
    if (name) this.editor.select(name, this.view.cursor);
    next?.scrollIntoView({ block: "nearest" });
  }

  /** @param {number} way */
  #chooseOrder(way) {
    if (!this.editor.pipe) this.#choosePipe(1);
    const [orders, from] = [
      this.editor.pipe?.orders ?? [],
      this.editor.order?.start ?? this.view.cursor,
    ];
    const next =
      way > 0 ? orders.find((o) => o.start > from) : orders.findLast((o) => o.start < from);
    if (!next) return;
    this.editor.select(next.pipe, (next.start + next.end) / 2);
    this.view.setCursor(next.start);
  }

  /** @param {KeyboardEvent} event */
  #key(event) {
    const { view, order, pipe } = this.editor;
    if (event.ctrlKey || event.metaKey || this.editor.isLocked) return;
    /** @param {number} way */
    const nudge = (way) => {
      const hours = way * view.step;
      if (!event.shiftKey && !event.altKey) return this.editor.move(hours);
      const [edge, kept] = /** @type {("start" | "end")[]} */ (
        event.shiftKey ? ["end", "start"] : ["start", "end"]
      );
      const body = (/** @type {Order} */ now) => ({ fields: { [edge]: now[edge] + hours } });
      return this.editor.edit("change", body, (now) => now[kept] + (kept === "end" ? -1e-6 : 1e-6));
    };
    /** @type {Record<string, (() => unknown) | undefined>} */
    const actions = {
      ArrowUp: () => this.#choosePipe(-1),
      ArrowDown: () => this.#choosePipe(1),
      "[": () => this.#chooseOrder(-1),
      "]": () => this.#chooseOrder(1),
      n: pipe && (() => this.editor.addAt(pipe, order?.end ?? view.cursor)),
      Escape: order && (() => this.editor.select(order.pipe, -1)),
      ArrowLeft: order && (() => nudge(-1)),
      ArrowRight: order && (() => nudge(1)),
      Delete: order && (() => this.editor.remove()),
      Backspace: order && (() => this.editor.remove()),
      s: order && (() => this.editor.split()),
      f: order && (() => this.editor.edit("change", (now) => ({ fields: { fixed: !now.fixed } }))),
      Enter: order && (() => document.querySelector("#order")?.querySelector("select")?.focus()),
    };
    const action = actions[event.key];
    if (!action) return;
    event.preventDefault();
    action();
  }
}
