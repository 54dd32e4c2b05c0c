/** The Gantt chart: a row for each pipe and blender, with its orders. */

import { html, svg } from "./dom.js";
import { inscription, product, swatch } from "./products.js";
import { during, fitting, number, rate, volume } from "./text.js";
import { spanAt } from "./view.js";

/** @import { View } from "./view.js" */

export const BAR = { y: 6, height: 22 };
const HEIGHT = 36;

/**
 * @param {Pipe} pipe
 * @param {boolean} backward
 */
export function route({ origin, destination, product }, backward = false) {
  if (product) return `blends at ${origin}`;
  return backward ? `${destination} → ${origin}` : `${origin} → ${destination}`;
}

/**
 * What an order pumps, in a few words.
 * @param {Order} order
 */
export const source = (order) => (order.fed_by ? `fed by ${order.fed_by}` : `${order.product}`);

/**
 * The products that an order pumps in turn. One that is fed may pump several.
 * @param {Pipe} pipe
 * @param {Order} order
 */
function parts(pipe, order) {
  if (order.product) return [{ start: order.start, end: order.end, product: order.product }];
  /** @type {(Span & {product: string})[]} */
  const found = [];
  for (const { start, end, product } of pipe.streams) {
    if (end <= order.start || start >= order.end) continue;
    const last = found.at(-1);
    if (last?.product === product) last.end = Math.min(end, order.end);
    else
      found.push({ start: Math.max(start, order.start), end: Math.min(end, order.end), product });
  }
  return found;
}

/**
 * @param {View} view
 * @param {Pipe} pipe
 * @param {Order} order
 */
function bar(view, pipe, order) {
  const box = view.box(order);
  const sign = `${order.backward ? "◂ " : ""}${order.fed_by ? "↳ " : ""}`;
  const marks = view.visible(parts(pipe, order)).flatMap((part) => {
    const shown = product(view.board, part.product);
    const { x, width } = view.box(part);
    const texts = [sign + shown.name, sign + shown.code, order.backward ? "◂" : shown.code];
    if (view.board.by_volume) texts.unshift(`${sign}${shown.name} · ${number(order.rate)}`);
    const left = Math.max(x, 0) + 4;
    const text = fitting(texts, x + width - left - 2);
    return [
      svg("rect", { x, width, ...BAR, fill: shown.paint }),
      inscription(shown, text, { x: left, y: BAR.y + 15 }),
    ];
  });
  const pin = `M${box.x} ${BAR.y + 2}v-5h${box.width}v5`;
  return svg(
    "g",
    { class: order.fed_by ? "order fed" : "order", "data-order": order.id },
    marks,
    svg("rect", { class: box.width < 3 ? "outline thin" : "outline", ...box, ...BAR, rx: 2 }),
    order.fixed && svg("path", { class: "fixed", d: pin }),
  );
}

/**
 * Where an order was, as a line under the row, and where it is now, as a frame.
 * @param {View} view
 * @param {Change} change
 */
function changeMarks(view, { was, now }) {
  return [
    was && svg("rect", { class: "was", ...view.box(was), y: 31, height: 3 }),
    now && svg("rect", { class: "now", ...view.box(now), ...BAR, rx: 2 }),
  ];
}

/**
 * @param {View} view
 * @param {Pipe["events"][number]} event
 */
function eventMark(view, event) {
  if (event.kind === "maintenance") {
    return svg("rect", { class: "closed", ...view.box(event), y: 1, height: HEIGHT - 2 });
  }
  const shape = event.kind === "seal" ? "m0-4 4 4-4 4-4-4z" : "m-4-3h8l-4 7z";
  return svg("path", { class: "event", d: `M${view.x(event.start)} 5${shape}` });
}

/**
 * @param {Board} board
 * @param {Pipe} pipe
 * @param {number} hours
 * @returns {Child[]}
 */
function describe(board, pipe, hours) {
  const order = spanAt(pipe.orders, hours);
  const stream = spanAt(pipe.streams, hours);
  const notes = [
    ...pipe.events.filter((event) => event.start <= hours && hours < event.end),
    ...board.faults.filter(
      (fault) => fault.row === `pipe ${pipe.name}` && fault.start <= hours && hours <= fault.end,
    ),
  ].map((each) => each.message);
  for (const { pipe: name, kind, was, now } of board.changes) {
    if (name === pipe.name && spanAt([was ?? [], now ?? []].flat(), hours)) {
      notes.push(was ? `${kind}: it was ${during(board, was)}` : kind);
    }
  }
  if (!order) return [pipe.name, "standing", ...notes];
  const name = stream?.product ?? order.product;
  return [
    pipe.name,
    name && html("span", {}, swatch(board, name), name, stream?.batch && `, batch ${stream.batch}`),
    route(pipe, order.backward) + (order.fed_by ? `, ${source(order)}` : ""),
    during(board, order),
    `${volume(order.rate * (order.end - order.start))} at ${rate(order.rate)}`,
    order.fixed && "fixed: the solver keeps it",
    ...notes,
  ];
}

/**
 * @param {View} view
 * @returns {Row[]}
 */
export function ganttRows(view) {
  const { board } = view;
  const shown = board.pipes.filter((pipe) =>
    view.matches(pipe.name, pipe.origin, pipe.destination, ...pipe.streams.map((s) => s.product)),
  );
  return shown.map((pipe) => {
    const key = `pipe ${pipe.name}`;
    const faults = view.visible(board.faults.filter((fault) => fault.row === key));
    const changes = board.changes.filter((change) => change.pipe === pipe.name);
    const said = pipe.name.includes(pipe.origin) && pipe.name.includes(pipe.destination);
    return {
      key,
      name: [html("b", {}, pipe.name), !said && html("small", {}, route(pipe))],
      label: `${pipe.name}: ${pipe.orders.length} orders`,
      height: HEIGHT,
      marks: [
        ...view.visible(pipe.orders).map((order) => bar(view, pipe, order)),
        ...view.visible(pipe.events).map((event) => eventMark(view, event)),
        ...changes.flatMap((change) => changeMarks(view, change)),
        ...faults.map((fault) => {
          const { x, width } = view.box(fault);
          return svg("rect", { class: "breach", x, width: Math.max(width, 4), y: 29, height: 5 });
        }),
      ],
      describe: (hours) => describe(board, pipe, hours),
    };
  });
}
