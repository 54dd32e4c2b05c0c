/** A row for each tank: its level between its limits, its safety band and its least margin. */

import { html, svg } from "./dom.js";
import { product, swatch } from "./products.js";
import { clock, number, volume } from "./text.js";
import { spanAt } from "./view.js";

/** @import { View } from "./view.js" */

const HEIGHT = 46;
const PADDING = 5;

/**
 * @param {Tank} tank
 * @param {number} hours
 */
function levelAt({ times, levels }, hours) {
  const next = times.findIndex((time) => time >= hours);
  if (next <= 0) return levels.at(next) ?? 0;
  const share = (hours - times[next - 1]) / (times[next] - times[next - 1]);
  return levels[next - 1] + share * (levels[next] - levels[next - 1]);
}

/**
 * The visible part of a tank's level, as the points of a path.
 * @param {View} view
 * @param {Tank} tank
 * @param {(level: number) => number} y
 */
function curve(view, tank, y) {
  let points = `0 ${y(levelAt(tank, view.from))}`;
  tank.times.forEach((time, index) => {
    if (view.from < time && time < view.to) points += ` ${view.x(time)} ${y(tank.levels[index])}`;
  });
  return `${points} ${view.width} ${y(levelAt(tank, view.to))}`;
}

/**
 * @param {View} view
 * @param {Tank} tank
 */
function marks(view, tank) {
  const { width } = view;
  const low = tank.levels.reduce((a, b) => Math.min(a, b), tank.minimum);
  const high = tank.levels.reduce((a, b) => Math.max(a, b), tank.maximum);
  const scale = (HEIGHT - 2 * PADDING) / (high - low || 1);
  /** @param {number} level */
  const y = (level) => Math.round((HEIGHT - PADDING - (level - low) * scale) * 10) / 10;
  const [top, bottom] = [y(tank.maximum), y(tank.minimum)];
  const points = curve(view, tank, y);
  /** @type {(from: number, to: number, limit: number) => Child} The level beyond a limit, in red. */
  const beyond = (from, to, limit) =>
    svg(
      "svg",
      { y: from, width, height: to - from, viewBox: `0 ${from} ${width} ${to - from}` },
      svg("path", { class: "outside", d: `M${points}V${limit}H0z` }),
    );
  const [lowest, highest] = (tank.safety ?? [tank.minimum, tank.maximum]).map(y);
  const safety = [
    { width, y: top, height: highest - top },
    { width, y: lowest, height: bottom - lowest },
  ].filter((box) => box.height > 0);
  const before = view.before?.tanks.find((each) => each.label === tank.label);
  const { colour } = product(view.board, tank.product);
  const least = { cx: view.x(tank.margin.at), cy: y(levelAt(tank, tank.margin.at)), r: 3 };
  return [
    svg("rect", { class: "room", y: top, width, height: bottom - top }),
    svg("path", { class: "stock", fill: colour, d: `M${points}V${bottom}H0z` }),
    ...safety.map((box) => svg("rect", { class: "safety", ...box })),
    ...view
      .visible(tank.closed)
      .map((span) => svg("rect", { class: "closed", ...view.box(span), height: HEIGHT })),
    before && svg("path", { class: "before", d: `M${curve(view, before, y)}` }),
    svg("path", { class: "level", d: `M${points}` }),
    high > tank.maximum && beyond(0, top, top),
    low < tank.minimum && beyond(bottom, HEIGHT, bottom),
    svg("circle", { class: tank.margin.volume < 0 ? "least bad" : "least", ...least }),
  ];
}

/**
 * @param {Board} board
 * @param {Tank} tank
 * @param {number} hours
 */
function describe(board, tank, hours) {
  const level = levelAt(tank, hours);
  return [
    tank.label,
    `${volume(level)} at ${clock(board, hours)}`,
    tank.maximum ? `limits ${number(tank.minimum)} to ${volume(tank.maximum)}` : "there is no tank",
    tank.safety && `safe from ${number(tank.safety[0])} to ${volume(tank.safety[1])}`,
    spanAt(tank.closed, hours) && "out of use",
    `least margin: ${tank.margin.text}, at ${clock(board, tank.margin.at)}`,
  ];
}

/**
 * The tanks, from the tightest on.
 * @param {Board} board
 */
export const tightestFirst = (board) =>
  board.tanks.toSorted((a, b) => a.margin.rank - b.margin.rank);

/**
 * @param {View} view
 * @param {boolean} byMargin
 * @returns {Row[]}
 */
export function tankRows(view, byMargin) {
  const { board } = view;
  const tanks = byMargin ? tightestFirst(board) : board.tanks;
  return tanks
    .filter((tank) => view.matches(tank.label))
    .map((tank) => {
      const least = tank.margin.volume;
      const side = (tank.margin.limit === "minimum") === least >= 0 ? "above" : "below";
      const margin = `${number(Math.abs(least))} ${side} ${tank.margin.limit.slice(0, 3)}`;
      return {
        key: `tank ${tank.label}`,
        name: [
          html("b", {}, swatch(board, tank.product), tank.label),
          html("small", { class: least < 0 && "bad" }, margin),
        ],
        label: `${tank.label}: ${tank.margin.text}`,
        height: HEIGHT,
        marks: marks(view, tank),
        describe: (hours) => describe(board, tank, hours),
        reading: (hours) => volume(levelAt(tank, hours)),
      };
    });
}
