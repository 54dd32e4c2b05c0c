/** The time axis, and the grid that runs down from it. */

import { svg } from "./dom.js";
import { clock, dayName, fromLocal, toLocal, widthOf } from "./text.js";

/** @import { View } from "./view.js" */

const HOUR_STEPS = [1 / 4, 1 / 2, 1, 2, 4, 6, 12];
const DAY_STEPS = [1, 2, 7, 14, 28, 91, 364];

/**
 * Each multiple of a step on the local clock, from the last one before the window on.
 * @param {View} view
 * @param {number} step
 */
function multiples({ board, from, to }, step) {
  const first = Math.floor(toLocal(board, from) / step);
  const length = Math.floor(toLocal(board, to) / step) - first + 1;
  return Array.from({ length }, (_, count) => {
    const local = (first + count) * step;
    return { local, hours: fromLocal(board, local) };
  });
}

/**
 * The days and hours that there is room to name.
 * @param {View} view
 */
function ticks(view) {
  const perHour = view.width / (view.to - view.from);
  const room = widthOf(dayName(view.board, Math.ceil(view.board.hours / 24))) + 12;
  const days = DAY_STEPS.find((step) => step * 24 * perHour >= room) ?? 3640;
  const hours = HOUR_STEPS.find((step) => step * perHour >= 46);
  return {
    named: multiples(view, days * 24),
    midnights: multiples(view, 24 * perHour >= 10 ? 24 : days * 24),
    hours: hours ? multiples(view, hours).filter(({ local }) => local % 24) : [],
  };
}

/** @param {View} view */
export function axisMarks(view) {
  const { named, hours } = ticks(view);
  const days = named.map(({ local, hours }, index) => {
    const name = dayName(view.board, local / 24);
    const x = Math.max(0, view.x(hours));
    const next = index + 1 < named.length ? view.x(named[index + 1].hours) : view.width;
    return next - x >= widthOf(name) + 6 && svg("text", { x: x + 4, y: 13, class: "day" }, name);
  });
  const times = hours.map(({ hours }) => {
    const place = { x: view.x(hours), y: 28, "text-anchor": "middle" };
    const fits = place.x > 16 && place.x < view.width - 16;
    return fits && svg("text", place, clock(view.board, hours).slice(-5));
  });
  const d = named.map(({ hours }) => `M${view.x(hours)} 2V34`).join("");
  return [svg("path", { class: "midnight", d }), ...days, ...times];
}

/** @param {View} view */
export function gridMarks(view) {
  const { midnights, hours } = ticks(view);
  /** @param {string} kind */
  const line = (kind) => (/** @type {{hours: number}} */ tick) => {
    const x = `${(100 * view.x(tick.hours)) / (view.width || 1)}%`;
    return svg("line", { class: kind, x1: x, x2: x, y2: "100%" });
  };
  return [...hours.map(line("hour")), ...midnights.map(line("midnight"))];
}
