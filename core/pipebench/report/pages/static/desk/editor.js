/** The selected order, and editing on the Gantt chart by mouse and by keyboard. */

import { drag, isTyping, svg } from "../board/dom.js";
import { BAR } from "../board/gantt.js";
import { during, volume } from "../board/text.js";
import { hideTooltip, showTooltip } from "../board/tooltip.js";
import { clamp, spanAt } from "../board/view.js";

/** @import { Timeline } from "../board/timeline.js" */
/** @import { Session } from "./session.js" */
/** @typedef {{pipe: string, hours: number}} Place */

const HANDLE = 6;
const MAGNET = 5;

/** Sends `select` when another order, or none, is selected. */
export class Editor extends EventTarget {
  /** @type {Place | null} The selected order is the one at this place. */
  #place = null;
  /** @type {Place | undefined} Where the edit under way will leave it. */
  #next = undefined;

  /**
   * @param {Session} session
   * @param {Timeline} timeline
   */
  constructor(session, timeline) {
    super();
    this.session = session;
    this.timeline = timeline;
    this.view = timeline.view;
    const { body } = timeline.gantt;
    body.tabIndex = 0;
    body.setAttribute("role", "application");
    body.setAttribute("aria-label", "Orders. Up and down choose a pipe, [ and ] an order.");
    body.addEventListener("pointerdown", (event) => this.#press(event), true);
    body.addEventListener("pointermove", (event) => this.#hint(event));
    body.addEventListener("dblclick", (event) => {
      const at = this.#locate(event);
      if (at && !at.order) this.addAt(at.pipe, at.hours);
    });
    addEventListener("keydown", (event) => this.#key(event), true);
    this.view.on("board", () => {
      if (this.#next !== undefined) this.#place = this.#next;
      this.#next = undefined;
    });
    this.view.on("draw", () => this.#mark());
    session.on("refusal", () => {
      this.#next = undefined;
    });
  }

  get pipe() {
    return this.view.board.pipes.find((pipe) => pipe.name === this.#place?.pipe);
  }

  get order() {
    return this.pipe && spanAt(this.pipe.orders, this.#place?.hours ?? 0);
  }

  /** The solver's proposal can be read, but not edited. */
  get isLocked() {
    return this.view.board !== this.session.state.board;
  }

  /**
   * @param {string | null} pipe
   * @param {number} hours
   */
  select(pipe, hours = 0) {
    this.#place = pipe === null ? null : { pipe, hours };
    this.#mark();
    this.dispatchEvent(new Event("select"));
  }

  /**
   * Edit the selected order as it is when the edits before this one are done.
   * @param {string} action
   * @param {(order: Order) => object} body
   * @param {(order: Order) => number} [follow] A time at which the order will be afterwards.
   */
  edit(action, body, follow = (order) => (order.start + order.end) / 2) {
    return this.session.act(action, () => {
      const { order } = this;
      if (!order || this.isLocked) return null;
      this.#next = { pipe: order.pipe, hours: follow(order) };
      return { position: order.id, ...body(order) };
    });
  }

  /** @param {Fields} fields */
  change(fields) {
    const keeps = "start" in fields ? "end" : "start";
    return this.edit(
      "change",
      () => ({ fields }),
      (order) => order[keeps] + (keeps === "end" ? -1e-6 : 1e-6),
    );
  }

  /** @param {number} hours */
  move(hours) {
    const shift = (/** @type {Order} */ order) =>
      clamp(hours, -order.start, this.view.board.hours - order.end);
    return this.edit(
      "move",
      () => ({ hours }),
      (order) => (order.start + order.end) / 2 + shift(order),
    );
  }

  remove() {
    return this.edit("delete", () => ({}));
  }

  /** At the cursor, or in the middle if the cursor is not on the order. */
  split() {
    const { view } = this;
    /** @param {Order} order */
    const at = ({ start, end }) => {
      const times = [view.snap(view.cursor), view.snap((start + end) / 2)];
      return times.find((time) => start < time && time < end) ?? (start + end) / 2;
    };
    return this.edit(
      "split",
      (order) => ({ at: at(order) }),
      (order) => order.end - 1e-6,
    );
  }

  /**
   * Add an order that begins at a time, and lasts some hours unless another is in its way.
   * @param {Pipe} pipe
   * @param {number} hours
   */
  addAt(pipe, hours) {
    const { board } = this.view;
    const length = board.by_volume ? 4 : board.period_hours;
    const free = pipe.orders.findLast((order) => order.end <= hours)?.end ?? 0;
    const start = Math.max(free, Math.min(this.view.snap(hours, Math.floor), board.hours - length));
    const next = pipe.orders.find((order) => order.start > start)?.start ?? board.hours;
    return this.add(pipe, { start, end: Math.min(start + length, next) });
  }

  /**
   * Add an order that pumps as the one before it does.
   * @param {Pipe} pipe
   * @param {Span} span
   */
  add(pipe, span) {
    const { board } = this.session.state;
    const like = pipe.orders.findLast((order) => order.start <= span.start) ?? pipe.orders[0];
    const stocked = board.tanks.find((tank) => tank.area === pipe.origin)?.product;
    const product = like?.product ?? pipe.product ?? stocked ?? board.products[0].name;
    const source = like?.fed_by ? { fed_by: like.fed_by } : { product };
    const fields = {
      pipe: pipe.name,
      ...span,
      ...source,
      rate: like?.rate,
      backward: like?.backward,
    };
    return this.session.act("add", () => {
      this.#next = { pipe: pipe.name, hours: (span.start + span.end) / 2 };
      return { fields };
    });
  }

  #mark() {
    const { list } = this.timeline.gantt;
    for (const marked of list.querySelectorAll(".selected")) marked.classList.remove("selected");
    const key = `pipe ${this.#place?.pipe}`;
    const row = [...list.children].find((each) => each.getAttribute("data-row") === key);
    row?.classList.add("selected");
    const bar = row?.querySelector(`[data-order="${this.order?.id}"]`);
    bar?.classList.add("selected");
    const last = row?.querySelector(".order:not(:has(~ .order))");
    if (bar && last !== bar) last?.after(bar); // or its neighbour would cover its outline
  }

  /**
   * What a pointer is on: a pipe, perhaps an order, and perhaps one of its ends.
   * @param {MouseEvent} event
   */
  #locate(event) {
    const at = this.timeline.gantt.locate(event);
    const pipe = this.view.board.pipes.find((each) => `pipe ${each.name}` === at?.row.key);
    if (!at || !pipe || this.isLocked) return null;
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
    const { view } = this;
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
    const { view } = this;
    const { pipe, order, edge, plot } = at;
    const ghost = svg("rect", { class: "ghost", ...BAR, rx: 2 });
    const origin = plot.getBoundingClientRect().left;
    let span = { start: 0, end: 0 };
    this.timeline.gantt.body.focus({ preventScroll: true });
    this.select(pipe.name, order ? (order.start + order.end) / 2 : at.hours);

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
        if (!order) await this.add(pipe, span);
        else if (edge) await this.change({ [edge]: edge === "start" ? span.start : span.end });
        else await this.move(span.start - order.start);
      }
      ghost.remove();
    });
  }

  /** @param {number} way */
  #choosePipe(way) {
    const rows = [...this.timeline.gantt.list.querySelectorAll(".row")];
    const next =
      rows[clamp(rows.findIndex((row) => row.matches(".selected")) + way, 0, rows.length - 1)];
    const name = next?.getAttribute("data-row")?.replace("pipe ", "");
    if (name) this.select(name, this.view.cursor);
    next?.scrollIntoView({ block: "nearest" });
  }

  /** @param {number} way */
  #chooseOrder(way) {
    if (!this.pipe) this.#choosePipe(1);
    const [orders, from] = [this.pipe?.orders ?? [], this.order?.start ?? this.view.cursor];
    const next =
      way > 0 ? orders.find((o) => o.start > from) : orders.findLast((o) => o.start < from);
    if (!next) return;
    this.select(next.pipe, (next.start + next.end) / 2);
    this.view.setCursor(next.start);
  }

  /** @param {KeyboardEvent} event */
  #key(event) {
    const { view, order, pipe } = this;
    const inChart = event.target === this.timeline.gantt.body;
    if (!inChart || isTyping(event) || event.ctrlKey || event.metaKey || this.isLocked) return;
    /** @param {number} way */
    const nudge = (way) => {
      const hours = way * view.step;
      if (!event.shiftKey && !event.altKey) return this.move(hours);
      const [edge, kept] = /** @type {("start" | "end")[]} */ (
        event.shiftKey ? ["end", "start"] : ["start", "end"]
      );
      const body = (/** @type {Order} */ now) => ({ fields: { [edge]: now[edge] + hours } });
      return this.edit("change", body, (now) => now[kept] + (kept === "end" ? -1e-6 : 1e-6));
    };
    /** @type {Record<string, (() => unknown) | undefined>} */
    const actions = {
      ArrowUp: () => this.#choosePipe(-1),
      ArrowDown: () => this.#choosePipe(1),
      "[": () => this.#chooseOrder(-1),
      "]": () => this.#chooseOrder(1),
      n: pipe && (() => this.addAt(pipe, order?.end ?? view.cursor)),
      Escape: order && (() => this.select(order.pipe, -1)),
      ArrowLeft: order && (() => nudge(-1)),
      ArrowRight: order && (() => nudge(1)),
      Delete: order && (() => this.remove()),
      Backspace: order && (() => this.remove()),
      s: order && (() => this.split()),
      f: order && (() => this.edit("change", (now) => ({ fields: { fixed: !now.fixed } }))),
      Enter: order && (() => document.querySelector("#order")?.querySelector("select")?.focus()),
    };
    const action = actions[event.key];
    if (!action) return;
    event.preventDefault();
    action();
  }
}
