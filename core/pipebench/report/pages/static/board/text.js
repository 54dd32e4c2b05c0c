/** Numbers and times in words, and text that must fit a width. */

const WHOLE = new Intl.NumberFormat("en-GB", { maximumFractionDigits: 0 });
const SMALL = new Intl.NumberFormat("en-GB", { maximumSignificantDigits: 2 });
const DAY = new Intl.DateTimeFormat("en-GB", {
  weekday: "short",
  day: "numeric",
  month: "short",
  timeZone: "UTC",
});

/** @param {number} value */
export function number(value) {
  return (Math.abs(value) < 10 ? SMALL : WHOLE).format(value || 0).replace("-", "−");
}

/** @param {number} value */
export const volume = (value) => `${number(value)} m³`;

/** @param {number} value */
export const rate = (value) => `${number(value)} m³/h`;

/**
 * The hours on the local clock since the first day began.
 * @param {Board} board
 * @param {number} hours
 */
export function toLocal(board, hours) {
  return hours + (board.clock.findLast(([from]) => from <= hours) ?? board.clock[0])[1];
}

/**
 * @param {Board} board
 * @param {number} local
 */
export function fromLocal(board, local) {
  const shift = board.clock.findLast(([from, ahead]) => from + ahead <= local) ?? board.clock[0];
  return local - shift[1];
}

/**
 * @param {string} first
 * @param {number} day
 */
const dateOf = (first, day) => new Date(Date.parse(first) + day * 86_400_000);

/**
 * A day's name, counting from 0.
 * @param {Board} board
 * @param {number} day
 */
export function dayName(board, day) {
  return board.date ? DAY.format(dateOf(board.date, day)).replace(",", "") : `day ${day + 1}`;
}

/**
 * A time as files and reports write it.
 * @param {Board} board
 * @param {number} hours
 */
export function clock(board, hours) {
  const minutes = Math.floor(toLocal(board, hours) * 60 + 1e-3);
  const day = Math.floor(minutes / 1440);
  const time = new Date(minutes * 60_000).toISOString().slice(11, 16);
  const date = board.date ? dateOf(board.date, day).toISOString().slice(0, 10) : `day ${day + 1}`;
  return `${date} ${time}`;
}

/**
 * @param {Board} board
 * @param {Span} span
 */
export function during(board, { start, end }) {
  const [from, to] = [clock(board, start), clock(board, end)];
  if (from === to) return from;
  return `${from} to ${from.slice(0, -5) === to.slice(0, -5) ? to.slice(-5) : to}`;
}

const ruler = /** @type {CanvasRenderingContext2D} */ (
  document.createElement("canvas").getContext("2d")
);
/** @type {Map<string, number>} */
const widths = new Map();

/**
 * The pixels that a text takes in a chart.
 * @param {string} text
 */
export function widthOf(text) {
  let width = widths.get(text);
  if (width === undefined) {
    if (!widths.size) ruler.font = `500 11px ${getComputedStyle(document.body).fontFamily}`;
    width = ruler.measureText(text).width;
    widths.set(text, width);
  }
  return width;
}

/**
 * The first of these texts that fits, or nothing.
 * @param {string[]} texts
 * @param {number} pixels
 */
export function fitting(texts, pixels) {
  return texts.find((text) => widthOf(text) <= pixels) ?? "";
}

/**
 * A name cut in its middle, since long names often differ only at their ends.
 * @param {string} name
 * @param {number} most
 */
export function shortened(name, most) {
  const letters = [...name];
  if (letters.length <= most) return name;
  const tail = Math.floor((most - 1) / 2);
  return `${letters.slice(0, most - 1 - tail).join("")}…${letters.slice(-tail).join("")}`;
}
