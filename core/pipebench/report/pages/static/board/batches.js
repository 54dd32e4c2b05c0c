/** The batch diagram: m³ from a line's origin against time, with each batch as a band. */

import { html, svg } from "./dom.js";
import { inscription, product, swatch } from "./products.js";
import { clock, during, fitting, number, rate, volume } from "./text.js";
import { spanAt } from "./view.js";

/** @import { View } from "./view.js" */

const PADDING = 10;
const RATE_HEIGHT = 20;
const LABEL_HEIGHT = 14;

/**
 * Where an outline crosses a time (`axis` 0) or a position (1), as pairs on the other axis.
 * @param {[number, number][]} outline
 * @param {0 | 1} axis
 * @param {number} value
 */
function cut(outline, axis, value) {
  const found = [];
  let last = outline[outline.length - 1];
  for (const point of outline) {
    if (last[axis] <= value !== point[axis] <= value) {
      const share = (value - last[axis]) / (point[axis] - last[axis]);
      found.push(last[1 - axis] + share * (point[1 - axis] - last[1 - axis]));
    }
    last = point;
  }
  found.sort((a, b) => a - b);
  return found.flatMap((from, at, all) => (at % 2 ? [] : [{ from, to: all[at + 1] }]));
}

/**
 * The batches in a line at a time, from its origin, read off the bands.
 * @param {Board} board
 * @param {Line} line
 * @param {number} hours
 */
export function batchesAt(board, line, hours) {
  const time = Math.min(hours, board.hours - 1e-7);
  return line.bands
    .flatMap((band) => cut(band.outline, 0, time).map((place) => ({ ...band, ...place })))
    .sort((a, b) => a.from - b.from);
}

/**
 * A batch's name, in the middle of the band in which there is most room for it.
 * @param {View} view
 * @param {Band[]} bands
 * @param {(position: number) => number} y
 */
function batchLabel(view, bands, y) {
  const margin = 6 / (y(1) - y(0));
  let best = { x: 0, y: 0, width: 0, room: 0 };
  for (const { outline } of bands) {
    const near = outline.reduce((least, [, position]) => Math.min(least, position), Infinity);
    const far = outline.reduce((most, [, position]) => Math.max(most, position), 0);
    const middle = (near + far) / 2;
    for (const upper of cut(outline, 1, middle - margin)) {
      for (const lower of cut(outline, 1, middle + margin)) {
        const left = Math.max(0, view.x(upper.from), view.x(lower.from));
        const width = Math.min(view.width, view.x(upper.to), view.x(lower.to)) - left;
        const room = Math.min(width, 130) ** 2 * (far - near);
        if (width > 0 && room > best.room)
          best = { x: left + width / 2, y: y(middle) + 4, width, room };
      }
    }
  }
  const [band] = bands;
  const shown = product(view.board, band.product);
  const texts = [`${band.batch} · ${shown.name}`, `${band.batch} · ${shown.code}`, shown.code];
  const place = { x: best.x, y: best.y, "text-anchor": "middle" };
  return inscription(shown, fitting(texts, best.width - 6), place);
}

/**
 * A bar along a station while it takes from the line, or a hollow one while it injects.
 * @param {View} view
 * @param {Exchange} exchange
 * @param {number} y
 */
function exchangeMark(view, exchange, y) {
  const kind = exchange.volume < 0 ? "injection" : "off-take";
  return svg("rect", { class: kind, ...view.box(exchange), y: y - 2.5, height: 5, rx: 2.5 });
}

/**
 * @param {Board} board
 * @param {Line} line
 * @param {number} hours
 * @param {number} position
 * @param {string | undefined} area The station under the pointer.
 * @returns {Child[]}
 */
function describe(board, line, hours, position, area) {
  const there = (line.exchanges ?? []).filter((each) => each.area === area);
  const exchange = spanAt(there, hours);
  if (exchange) {
    const { batch, product } = exchange;
    return [
      `${area} ${exchange.volume < 0 ? "injects" : "takes"} ${volume(Math.abs(exchange.volume))}`,
      html("span", {}, swatch(board, product), `${product}, batch ${batch}`),
      during(board, exchange),
    ];
  }
  const held = batchesAt(board, line, hours);
  const under = held.find(({ from, to }) => from <= position && position <= to);
  if (!under) return [];
  const parts = held.filter((each) => each.batch === under.batch);
  const size = parts.reduce((sum, each) => sum + each.to - each.from, 0);
  const ends = `${number(parts[0].from)} to ${volume(parts[parts.length - 1].to)}`;
  /** @type {Map<string, number>} */
  const taken = new Map();
  for (const { batch, area, volume } of line.exchanges ?? []) {
    if (batch === under.batch && volume > 0) taken.set(area, (taken.get(area) ?? 0) + volume);
  }
  return [
    `Batch ${under.batch}`,
    html("span", {}, swatch(board, under.product), under.product),
    `${volume(size)} in the line at ${clock(board, hours)}`,
    `${ends} from ${line.stations[0].area}`,
    ...[...taken].map(([area, all]) => `${area} takes ${volume(all)} in all`),
  ];
}

/**
 * @param {View} view
 * @param {Line} line
 * @returns {Row}
 */
function diagram(view, line) {
  const height = Math.min(360, 60 + 30 * line.pipes.length);
  const length = line.stations[line.stations.length - 1].position;
  /** @param {number} position */
  const y = (position) => PADDING + (position / length) * (height - 2 * PADDING);
  const bands = line.bands.filter(
    ({ outline }) =>
      outline.some(([time]) => time > view.from) && outline.some(([time]) => time < view.to),
  );
  const shapes = bands.map(({ outline, batch, product: name }) => {
    const points = outline.map(([time, position]) => `${view.x(time)},${y(position).toFixed(1)}`);
    const fill = product(view.board, name).paint;
    return svg("polygon", { class: "band", "data-batch": batch, fill, points: points.join(" ") });
  });
  const levels = new Map(line.stations.map(({ area, position }) => [area, y(position)]));
  const rules = [...levels.values()].map((level) => `M0 ${level}H${view.width}`).join("");
  let free = 0;
  const names = line.stations.map(({ area, position }, index) => {
    const latest = height - LABEL_HEIGHT * (line.stations.length - index);
    const top = Math.min(Math.max(free, y(position) - LABEL_HEIGHT / 2), latest);
    free = top + LABEL_HEIGHT;
    const place = { class: "station", style: `top:${top}px` };
    return html("span", place, html("b", {}, area), html("small", {}, volume(position)));
  });
  return {
    key: `line ${line.name}`,
    name: names,
    label: `The batches in the line ${line.name}`,
    height,
    marks: [
      ...shapes,
      svg("path", { class: "stations", d: rules }),
      ...view
        .visible(line.exchanges ?? [])
        .map((each) => exchangeMark(view, each, levels.get(each.area) ?? 0)),
      ...[...Map.groupBy(bands, (band) => band.batch).values()].map((each) =>
        batchLabel(view, each, y),
      ),
    ],
    describe: (hours, down) => {
      const position = ((down - PADDING) / (height - 2 * PADDING)) * length;
      const station = line.stations.find((each) => Math.abs(y(each.position) - down) < 5);
      return describe(view.board, line, hours, position, station?.area);
    },
  };
}

/**
 * @param {View} view
 * @param {Pipe} pipe
 * @returns {Row}
 */
function rateRow(view, pipe) {
  const most = pipe.orders.reduce((most, order) => Math.max(most, order.rate), pipe.most_rate);
  const steps = view.visible(pipe.orders).map((order) => {
    const { x, width } = view.box(order);
    const top = RATE_HEIGHT - (order.rate / most) * (RATE_HEIGHT - 3);
    return `M${x} ${RATE_HEIGHT}V${top.toFixed(1)}h${width}V${RATE_HEIGHT}z`;
  });
  /** @param {number} hours */
  const reading = (hours) => {
    const order = spanAt(pipe.orders, hours);
    return order ? `${order.backward ? "◂ " : ""}${rate(order.rate)}` : "standing";
  };
  return {
    key: `rate ${pipe.name}`,
    name: [html("small", {}, pipe.name)],
    label: `The rate of ${pipe.name}`,
    height: RATE_HEIGHT,
    marks: [svg("path", { class: "rate", d: steps.join("") })],
    describe: (hours) => [pipe.name, `${reading(hours)} at ${clock(view.board, hours)}`],
    reading,
  };
}

/**
 * Each line's diagram, with its pipes' rates under it. Lots have only one rate.
 * @param {View} view
 * @param {Line[]} lines
 * @returns {Row[]}
 */
export function batchRows(view, lines) {
  return lines.flatMap((line) => {
    const pipes = line.pipes.flatMap((name) => view.board.pipes.filter((p) => p.name === name));
    const rates = view.board.by_volume ? pipes.map((pipe) => rateRow(view, pipe)) : [];
    return [diagram(view, line), ...rates];
  });
}
