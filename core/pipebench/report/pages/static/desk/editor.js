/** The selected order, and the edits that the mouse, the keys and the panel make to it. */

import { clamp, spanAt } from "../board/view.js";

/** @import { Timeline } from "../board/timeline.js" */
/** @import { Session } from "./session.js" */
/** @typedef {{pipe: string, hours: number}} Place */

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
}
