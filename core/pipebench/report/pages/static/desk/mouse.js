/** Editing on the Gantt chart with the mouse. */

import { drag, svg } from "../board/dom.js";
import { BAR } from "../board/gantt.js";
import { during, volume } from "../board/text.js";
import { hideTooltip, showTooltip } from "../board/tooltip.js";
import { clamp, spanAt } from "../board/view.js";

/** @import { Editor } from "./editor.js" */

const HANDLE = 6; // the pixels at an order's end that stretch it
const MAGNET = 5; // the pixels within which a time snaps to another order's end

export class Mouse {
  /** @param {Editor} editor */
  constructor(editor) {
    this.editor = editor;
    this.timeline = editor.timeline;
    this.view = editor.view;
    const { body } = editor.timeline.gantt;
    body.addEventListener("pointerdown", (event) => this.#press(event), true);
    body.addEventListener("pointermove", (event) => this.#hint(event));
    body.addEventListener("dblclick", (event) => {
      const at = this.#locate(event);
      if (at && !at.order) editor.addAt(at.pipe, at.hours);
    });
  }

  /**
   * What a pointer is on: a pipe, perhaps an order, and perhaps one of its ends.
   * @param {MouseEvent} event
   */
  #locate(event) {
    const at = this.timeline.gantt.locate(event);
    const pipe = this.view.board.pipes.find((each) => `pipe ${each.name}` === at?.row.key);
    if (!at || !pipe || this.editor.isLocked) return null;
    const x = this.view.x(at.hours);
    const near = (/** @type {Order} */ { start, end }) =>
      this.view.x(start) - 2 <= x && x <= this.view.x(end) + 2;
    const order = spanAt(pipe.orders, at.hours) ?? pipe.orders.find(near);
    const [left, right] = [this.view.x(order?.start ?? 0), this.view.x(order?.end ?? 0)];
    const handle = Math.min(HANDLE, (right - left) / 4);
    const edge = x < left + handle ? "start" : x > right - handle ? "end" : null;
    return { ...at, pipe, order, edge: order && edge };
  }

  /** @param {PointerEvent} event */
  #hint(event) {
    const at = event.buttons ? undefined : this.#locate(event);
    if (at) at.plot.setAttribute("data-grip", at.edge ? "edge" : at.order ? "order" : "free");
  }

  /**
   * A time on the grid, or that of an order's end if one is near. Alt gives any minute.
   * @param {number} hours
   * @param {PointerEvent} event
   * @param {Order | undefined} own
   */
  #snap(hours, event, own) {
    const { view } = this.editor;
    if (event.altKey && view.board.by_volume) return Math.round(hours * 60) / 60;
    const others = view.board.pipes.flatMap((pipe) => pipe.orders).filter((order) => order !== own);
    const away = (/** @type {number} */ time) => Math.abs(view.x(time) - view.x(hours));
    const near = others.flatMap(({ start, end }) => [start, end]).filter((t) => away(t) <= MAGNET);
    const [nearest] = view.board.by_volume ? near.sort((a, b) => away(a) - away(b)) : [];
    return clamp(nearest ?? view.snap(hours), 0, view.board.hours);
  }

  /** @param {PointerEvent} down */
  #press(down) {
    const at = this.#locate(down);
    if (!at || down.button) return;
    down.preventDefault();
    const { view } = this.editor;
    const { pipe, order, edge, plot } = at;
    const ghost = svg("rect", { class: "ghost", ...BAR, rx: 2 });
    const origin = plot.getBoundingClientRect().left;
    let span = { start: 0, end: 0 };
    this.timeline.gantt.body.focus({ preventScroll: true });
    this.editor.select(pipe.name, order ? (order.start + order.end) / 2 : at.hours);

    /** @param {PointerEvent} event */
    const follow = (event) => {
      const hours = view.hoursAt(event.clientX - origin);
      if (!order) {
        const [start, end] = [at.hours, hours]
          .map((time) => this.#snap(time, event, order))
          .sort((a, b) => a - b);
        span = { start, end };
      } else if (edge) {
        span = { start: order.start, end: order.end, [edge]: this.#snap(hours, event, order) };
      } else {
        const length = order.end - order.start;
        const wanted = this.#snap(order.start + hours - at.hours, event, order);
        const start = clamp(wanted, 0, view.board.hours - length);
        span = { start, end: start + length };
      }
      for (const [name, value] of Object.entries(view.box(span)))
        ghost.setAttribute(name, String(value));
      plot.append(ghost);
      const size = order && volume(order.rate * Math.max(0, span.end - span.start));
      showTooltip(event, [during(view.board, span), size]);
    };

    drag(down, follow, async (how) => {
      hideTooltip();
      if (how === "click") view.setCursor(Math.round(at.hours * 60) / 60);
      if (how === "drop" && span.end > span.start) {
        if (!order) await this.editor.add(pipe, span);
        else if (edge)
          await this.editor.change({ [edge]: edge === "start" ? span.start : span.end });
        else await this.editor.move(span.start - order.start);
      }
      ghost.remove();
    });
  }
}
