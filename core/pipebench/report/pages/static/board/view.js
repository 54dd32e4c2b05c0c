/** What all the charts share: the document, the visible hours, the cursor and the search. */

import { fromLocal, toLocal } from "./text.js";

const NARROWEST_HOURS = 2;

/**
 * @param {number} value
 * @param {number} low
 * @param {number} high
 */
export const clamp = (value, low, high) => Math.max(low, Math.min(high, value));

/**
 * The span that is under way at a time.
 * @template {Span} S
 * @param {S[]} spans
 * @param {number} hours
 */
export const spanAt = (spans, hours) => spans.find((s) => s.start <= hours && hours < s.end);

/** Sends `board` for a new document, `draw` when the charts must be drawn again, and `cursor`. */
export class View extends EventTarget {
  from = 0;
  cursor = 0;
  width = 0;
  search = "";
  /** @type {(line: Line) => void} Called when a line is drawn that lacks its exchanges. */
  complete = () => {};
  #frame = 0;

  /** @param {Board} board */
  constructor(board) {
    super();
    this.board = board;
    this.to = board.hours;
    /** @type {Board | null} A plan whose levels are drawn behind, to compare with. */
    this.before = null;
  }

  /**
   * @param {"board" | "draw" | "cursor"} type
   * @param {() => void} listener
   */
  on(type, listener) {
    this.addEventListener(type, listener);
  }

  /**
   * @param {Board} board
   * @param {Board | null} before
   */
  show(board, before = null) {
    if (board.hours !== this.board.hours) [this.from, this.to] = [0, board.hours];
    this.cursor = Math.min(this.cursor, board.hours);
    this.board = board;
    this.before = before;
    this.dispatchEvent(new Event("board"));
    this.draw();
  }

  draw() {
    cancelAnimationFrame(this.#frame);
    this.dispatchEvent(new Event("draw"));
    this.dispatchEvent(new Event("cursor"));
  }

  /** Draw before the next frame, however often this is called until then. */
  drawSoon() {
    cancelAnimationFrame(this.#frame);
    this.#frame = requestAnimationFrame(() => this.draw());
  }

  /** @param {number} hours */
  x(hours) {
    return Math.round(((hours - this.from) / (this.to - this.from)) * this.width * 10) / 10;
  }

  /** @param {number} x */
  hoursAt(x) {
    return clamp(this.from + (x / this.width) * (this.to - this.from), 0, this.board.hours);
  }

  /**
   * The `x` and `width` of a span's box, cut just outside the chart.
   * @param {Span} span
   */
  box({ start, end }) {
    const x = Math.max(this.x(start), -8);
    return { x, width: Math.max(1, Math.min(this.x(end), this.width + 8) - x) };
  }

  /**
   * @template {Span} S
   * @param {S[]} spans
   */
  visible(spans) {
    return spans.filter((span) => span.end >= this.from && span.start <= this.to);
  }

  /**
   * Whether each word that is searched for is in one of these names.
   * @param {string[]} names
   */
  matches(...names) {
    const text = names.join(" ").toLowerCase();
    const words = this.search.toLowerCase().split(/\s+/);
    return words.every((word) => text.includes(word));
  }

  /**
   * @param {number} from
   * @param {number} hours
   */
  setWindow(from, hours) {
    const all = this.board.hours;
    const length = clamp(hours, Math.min(NARROWEST_HOURS, all), all);
    this.from = clamp(from, 0, all - length);
    this.to = this.from + length;
    this.drawSoon();
  }

  /**
   * @param {number} factor
   * @param {number} about The time that stays where it is.
   */
  zoom(factor, about = clamp(this.cursor, this.from, this.to)) {
    const hours = this.to - this.from;
    const length = clamp(hours / factor, NARROWEST_HOURS, this.board.hours);
    this.setWindow(about - ((about - this.from) * length) / hours, length);
  }

  /**
   * Move the cursor, and the window with it if need be.
   * @param {number} hours
   */
  setCursor(hours) {
    this.cursor = clamp(hours, 0, this.board.hours);
    const length = this.to - this.from;
    if (this.cursor < this.from || this.cursor > this.to) {
      this.setWindow(this.cursor - length / 2, length);
    }
    this.dispatchEvent(new Event("cursor"));
  }

  /** The hours that an arrow key moves by: a period of lots, or else what suits the zoom. */
  get step() {
    if (!this.board.by_volume) return this.board.period_hours;
    const visible = this.to - this.from;
    return visible > 72 ? 1 : visible > 12 ? 1 / 4 : 1 / 60;
  }

  /**
   * The nearest time on the grid of steps: periods, or round times on the clock.
   * @param {number} hours
   */
  snap(hours, round = Math.round) {
    const { board, step } = this;
    if (!board.by_volume) return round(hours / step) * step;
    return fromLocal(board, round(toLocal(board, hours) / step) * step);
  }
}
