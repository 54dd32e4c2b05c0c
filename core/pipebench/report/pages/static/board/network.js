/** The network at the cursor's time: a map, and what lies in each pipe. */

import { batchesAt } from "./batches.js";
import { fill, html, svg } from "./dom.js";
import { inscription, product, swatch } from "./products.js";
import { clock, fitting, rate, shortened, volume, widthOf } from "./text.js";
import { hideTooltip, showTooltip } from "./tooltip.js";
import { spanAt } from "./view.js";

/** @import { View } from "./view.js" */
/** @typedef {{x: number, y: number}} Point */
/** @typedef {{batch: string, product: string, volume: number, from: number, to: number}} Held */

const WIDTH = 290;
const MARGIN = { x: 36, y: 24 };
const BETWEEN_PIPES = 10;
const MOST_THICK_PIPES = 12;

/**
 * Each pipe's batches, placed from 0 at its origin to 1 at its destination.
 * @param {Board} board
 * @param {number} hours
 */
function contentsAt(board, hours) {
  /** @type {Map<string, Held[]>} */
  const contents = new Map();
  for (const line of board.lines) {
    const batches = batchesAt(board, line, hours);
    line.pipes.forEach((name, index) => {
      const [near, far] = line.stations.slice(index, index + 2);
      const length = far.position - near.position;
      const inside = batches.filter(({ from, to }) => {
        const middle = (from + to) / 2;
        return to - from > 0.01 && near.position < middle && middle < far.position;
      });
      const held = inside.map(({ batch, product, from, to }) => ({
        batch,
        product,
        volume: to - from,
        from: (from - near.position) / length,
        to: (to - near.position) / length,
      }));
      contents.set(name, held);
    });
  }
  return contents;
}

/**
 * Each area's place on the map, and the map's height.
 * @param {Board} board
 */
function layOut({ areas }) {
  const [xs, ys] = [areas.map((area) => area.x), areas.map((area) => area.y)];
  const [left, top] = [Math.min(...xs), Math.min(...ys)];
  const [across, down] = [Math.max(...xs) - left || 1, Math.max(...ys) - top];
  const scale = (WIDTH - 2 * MARGIN.x) / across;
  const stretch = down < 0.2 ? scale : Math.min(Math.max(scale, 44), 360 / down);
  /** @type {Map<string, Point>} */
  const places = new Map();
  for (const { name, x, y } of areas) {
    places.set(name, { x: MARGIN.x + (x - left) * scale, y: MARGIN.y + (y - top) * stretch });
  }
  return { places, height: down * stretch + 2 * MARGIN.y };
}

/**
 * Names go where they cover no other name or area, and least of the pipes; shortened if need be.
 * @param {Map<string, Point>} places
 * @param {Point[]} piping Points along the pipes.
 */
function areaMarks(places, piping) {
  const taken = [...places.values()].map(({ x, y }) => ({ x: x - 5, y: y - 5, width: 10 }));
  return [...places].flatMap(([name, { x, y }]) => {
    const spots = [22, 12, 7].flatMap((most) => {
      const text = shortened(name, most);
      const width = widthOf(text);
      const centred = Math.max(0, Math.min(x - width / 2, WIDTH - width));
      return [
        { text, width, x: centred, y: y - 20 },
        { text, width, x: centred, y: y + 9 },
        { text, width, x: x + 9, y: y - 6 },
        { text, width, x: x - 9 - width, y: y - 6 },
      ];
    });
    const free = spots.filter(
      (s) =>
        s.x >= 0 &&
        s.x + s.width <= WIDTH &&
        taken.every(
          (t) => s.x > t.x + t.width + 4 || t.x > s.x + s.width + 4 || Math.abs(s.y - t.y) > 12,
        ),
    );
    /** @param {(typeof spots)[number]} s */
    const covered = (s) =>
      piping.filter((p) => p.x > s.x && p.x < s.x + s.width && Math.abs(p.y - s.y - 6) < 9).length;
    const [spot] = free.sort((a, b) => b.text.length - a.text.length || covered(a) - covered(b));
    if (spot) taken.push(spot);
    return [
      svg("circle", { class: "area", cx: x, cy: y, r: 5 }, svg("title", {}, name)),
      spot && svg("text", { x: spot.x, y: spot.y + 10 }, spot.text),
    ];
  });
}

/**
 * For each pipe, the point at a share of its way. Pipes between the same areas lie side by side.
 * @param {Pipe[]} pipes
 * @param {Map<string, Point>} places
 */
function courses(pipes, places) {
  /** @param {Pipe} pipe */
  const pair = (pipe) => JSON.stringify([pipe.origin, pipe.destination].sort());
  return pipes.map((pipe) => {
    const [a, z] = [pipe.origin, pipe.destination].map(
      (name) => places.get(name) ?? { x: 0, y: 0 },
    );
    const beside = pipes.filter((other) => pair(other) === pair(pipe));
    const side = (beside.indexOf(pipe) - (beside.length - 1) / 2) * BETWEEN_PIPES;
    const length = Math.hypot(z.x - a.x, z.y - a.y) || 1;
    const off = (pipe.origin < pipe.destination ? side : -side) / length;
    const gap = Math.min(0.2, 7 / length);
    return (/** @type {number} */ share) => {
      const along = gap + share * (1 - 2 * gap);
      return {
        x: a.x + (z.x - a.x) * along - (z.y - a.y) * off,
        y: a.y + (z.y - a.y) * along + (z.x - a.x) * off,
      };
    };
  });
}

/**
 * @param {Board} board
 * @param {Pipe} pipe
 * @param {Held[]} held
 * @returns {Attributes}
 */
function tooltipOf(board, pipe, held) {
  const lines = () =>
    held.map(({ product, batch, volume: size }) =>
      html("span", {}, swatch(board, product), `${volume(size)} ${product}, batch ${batch}`),
    );
  return {
    pointermove: (event) =>
      showTooltip(/** @type {PointerEvent} */ (event), [
        `${pipe.name}, from ${pipe.origin}`,
        ...lines(),
      ]),
    pointerleave: hideTooltip,
  };
}

/**
 * @param {Board} board
 * @param {Held[]} held
 * @param {(share: number) => Point} course
 * @param {Order | undefined} order
 */
function pipeMarks(board, held, course, order) {
  const stretches = held.map(({ from, to, product: name }) => {
    const [a, z] = [course(from), course(to)];
    return svg("path", { d: `M${a.x} ${a.y}L${z.x} ${z.y}`, stroke: product(board, name).paint });
  });
  const [middle, ahead] = [course(0.5), course(order?.backward ? 0 : 1)];
  const angle = (Math.atan2(ahead.y - middle.y, ahead.x - middle.x) * 180) / Math.PI;
  const transform = `translate(${middle.x} ${middle.y}) rotate(${angle})`;
  return [
    ...stretches,
    order && svg("path", { class: "flow", d: "M-3-4.5 5 0-3 4.5z", transform }),
  ];
}

/**
 * @param {Board} board
 * @param {Pipe} pipe
 * @param {Held[]} held
 * @param {Order | undefined} order
 */
function linefill(board, pipe, held, order) {
  const marks = held.flatMap(({ from, to, batch, product: name }) => {
    const shown = product(board, name);
    const [x, width] = [from * WIDTH, (to - from) * WIDTH];
    const text = fitting([`${batch} · ${name}`, name, shown.code], width - 6);
    return [
      svg("rect", { class: "band", x, width, height: 16, fill: shown.paint }),
      inscription(shown, text, { x: x + width / 2, y: 12, "text-anchor": "middle" }),
    ];
  });
  const words = held.map((each) => `${volume(each.volume)} ${each.product}`).join(", ");
  const picture = { viewBox: `0 0 ${WIDTH} 16`, role: "img", "aria-label": words };
  const doing = !order
    ? "standing"
    : order.backward
      ? `← ${rate(order.rate)}`
      : `${rate(order.rate)} →`;
  return html(
    "li",
    tooltipOf(board, pipe, held),
    html("div", {}, html("span", {}, pipe.name), html("small", {}, doing)),
    svg("svg", picture, marks),
  );
}

/** @param {View} view */
export function networkPanel(view) {
  const time = html("small");
  const [piping, naming] = [svg("g", { class: "piping" }), svg("g")];
  const map = svg("svg", { class: "map", role: "img", "aria-label": "Map" }, piping, naming);
  const list = html("ol", { class: "linefills" });
  /** @type {{pipe: Pipe, course: (share: number) => Point}[]} */
  let laid = [];

  function place() {
    const pipes = view.board.pipes.filter((pipe) => !pipe.product);
    const { places, height } = layOut(view.board);
    laid = courses(pipes, places).map((course, index) => ({ pipe: pipes[index], course }));
    const points = laid.flatMap(({ course }) => [0.1, 0.25, 0.5, 0.75, 0.9].map(course));
    map.setAttribute("viewBox", `0 0 ${WIDTH} ${height}`);
    piping.classList.toggle("dense", pipes.length > MOST_THICK_PIPES);
    fill(naming, areaMarks(places, points));
  }

  function draw() {
    const { board, cursor } = view;
    const contents = contentsAt(board, cursor);
    time.textContent = clock(board, cursor);
    fill(piping);
    fill(list);
    for (const { pipe, course } of laid) {
      const [held, order] = [contents.get(pipe.name) ?? [], spanAt(pipe.orders, cursor)];
      const found = view.matches(pipe.name, pipe.origin, pipe.destination);
      const own = { opacity: found ? 1 : 0.2, ...tooltipOf(board, pipe, held) };
      piping.append(svg("g", own, pipeMarks(board, held, course, order)));
      if (found) list.append(linefill(board, pipe, held, order));
    }
  }

  place();
  view.on("board", place);
  view.on("cursor", draw);
  const heading = html("div", { class: "heading" }, html("h2", {}, "Network"), time);
  return html("div", { id: "network", class: "panel" }, heading, map, list);
}
