/** An order's fields: in the panel beside the chart, and in the table of all orders. */

import { button, html, select } from "../board/dom.js";
import { route } from "../board/gantt.js";
import { clock, number } from "../board/text.js";
import { checkbox, field, input, redraw, table } from "./widgets.js";

/** @import { Editor } from "./editor.js" */

const PAGE = 100;

/**
 * A list of what a pipe can pump: the products, and the streams of the pipes that it meets.
 * @param {Board} board
 * @param {Pipe} pipe
 * @param {{backward: boolean, product?: string | null, fed_by?: string | null}} order
 */
export function sourceList(board, pipe, order) {
  const inlet = order.backward ? pipe.destination : pipe.origin;
  const feeders = board.pipes.filter(
    (other) =>
      other !== pipe && !other.product && [other.origin, other.destination].includes(inlet),
  );
  const products = pipe.product ? [pipe.product] : board.products.map((each) => each.name);
  /** @type {[Fields, string][]} */
  const options = products.map((product) => [{ product }, product]);
  for (const { name } of board.by_volume && !pipe.product ? feeders : []) {
    options.push([{ fed_by: name }, `fed by ${name}`]);
  }
  const chosen = order.fed_by ? { fed_by: order.fed_by } : { product: order.product };
  return select(
    options.map(([fields, label]) => [JSON.stringify(fields), label]),
    JSON.stringify(chosen),
  );
}

/** @param {number} value */
const digits = (value) => String(Math.round(value * 100) / 100);

/**
 * The controls of an order, each by its label. Changing one edits the order at once.
 * @param {Board} board
 * @param {Pipe} pipe
 * @param {Order} order
 * @param {(fields: Fields) => unknown} change
 */
function controls(board, pipe, order, change) {
  /** @type {(name: string, value: string) => HTMLInputElement} */
  const text = (name, value) => {
    const box = input(value, { class: name });
    const send = () => {
      if (box.value === box.defaultValue || box.closest("[inert]")) return;
      box.defaultValue = box.value;
      change({ [name]: box.value });
    };
    box.addEventListener("blur", send);
    box.addEventListener("keydown", ({ key }) => {
      if (key === "Escape") box.value = box.defaultValue;
      if (key === "Enter") send();
    });
    return box;
  };
  const source = sourceList(board, pipe, order);
  source.addEventListener("change", () => change(JSON.parse(source.value)));
  const direction = select(
    [
      ["", route(pipe)],
      ["backward", route(pipe, true)],
    ],
    order.backward ? "backward" : "",
    {
      change: () => change({ backward: Boolean(direction.value) }),
      disabled: !pipe.reversible && !order.backward,
    },
  );
  const fixed = html("input", { type: "checkbox", checked: order.fixed });
  fixed.addEventListener("change", () => change({ fixed: fixed.checked }));
  const [rate, batch] = [text("rate", digits(order.rate)), text("batch", order.batch ?? "")];
  rate.disabled = !board.by_volume;
  rate.title = `The pipe pumps from ${number(pipe.least_rate)} to ${number(pipe.most_rate)} m³/h.`;
  batch.disabled = !board.by_volume || Boolean(order.fed_by || pipe.product);
  return {
    product: source,
    start: text("start", clock(board, order.start)),
    end: text("end", clock(board, order.end)),
    "rate m³/h": rate,
    "volume m³": text("volume", digits(order.rate * (order.end - order.start))),
    direction,
    batch,
    fixed,
  };
}

/** @param {Editor} editor */
export function orderPanel(editor) {
  const { view, session } = editor;
  const panel = html("div", { id: "order", class: "panel" });
  function draw() {
    const { pipe, order } = editor;
    panel.hidden = editor.isLocked;
    if (!pipe || !order) {
      const hint =
        "Click an order to change it, and drag it or its ends. Drag on a free stretch to add one.";
      const add =
        pipe && button(`Add an order at the cursor`, () => editor.addAt(pipe, view.cursor));
      redraw(panel, pipe && html("h2", {}, pipe.name), html("p", { class: "hint" }, hint), add);
      return;
    }
    const { fixed, ...others } = controls(view.board, pipe, order, (fields) =>
      editor.change(fields),
    );
    const shown = Object.entries(others).filter(([, control]) => !control.disabled);
    const buttons = html(
      "div",
      { class: "buttons" },
      checkbox("fixed", fixed),
      button("Split", () => editor.split(), { title: "At the cursor (S)" }),
      button("Delete", () => editor.remove()),
    );
    const fields = html(
      "div",
      { class: "fields" },
      shown.map(([label, control]) => field(label, control)),
    );
    redraw(panel, html("h2", {}, pipe.name), fields, buttons);
  }
  editor.addEventListener("select", draw);
  view.on("board", draw);
  session.on("refusal", draw);
  draw();
  return panel;
}

/**
 * The tab with every order in a table. Gives the function that draws it.
 * @param {HTMLElement} root
 * @param {Editor} editor
 */
export function orderTable(root, editor) {
  const { session } = editor;
  const pipes = select(
    [["", "all pipes"], ...session.state.board.pipes.map((pipe) => pipe.name)],
    "",
    { "aria-label": "Pipe", change: () => draw() },
  );
  const body = html("div");
  const tools = html(
    "div",
    { class: "buttons" },
    html("h2", {}, "Orders"),
    pipes,
    button("Add an order", add),
  );
  root.append(html("section", {}, tools, body));
  let most = PAGE;

  function add() {
    const all = session.state.board.pipes;
    const pipe = all.find((each) => each.name === pipes.value) ?? all[0];
    const ends = [0, ...pipe.orders.map((order) => order.end)].reverse();
    const free = ends.find(
      (end) => end < session.state.board.hours && pipe.orders.every((order) => order.start !== end),
    );
    if (free === undefined)
      session.refuse(`${pipe.name} has no free time: shorten or split an order.`);
    else editor.addAt(pipe, free);
  }

  /**
   * @param {Pipe} pipe
   * @param {Order} order
   */
  function row(pipe, order) {
    /** @type {(action: string, body?: object) => unknown} */
    const act = (action, body) =>
      session.act(action, () => {
        // An edit that was still under way may have moved one of its ends, or its position.
        const orders = session.state.board.pipes.find((each) => each.name === pipe.name)?.orders;
        const now = orders?.find(({ start, end }) => start === order.start || end === order.end);
        return now ? { position: now.id, ...body } : null;
      });
    const cells = Object.entries(
      controls(session.state.board, pipe, order, (fields) => act("change", { fields })),
    );
    for (const [label, control] of cells) control.setAttribute("aria-label", label);
    const split = button("Split", () => act("split", { at: (order.start + order.end) / 2 }));
    const actions = html(
      "span",
      { class: "buttons" },
      split,
      button("Delete", () => act("delete")),
    );
    return [pipe.name, ...cells.map(([, control]) => control), actions];
  }

  function draw() {
    const chosen = session.state.board.pipes.filter((pipe) =>
      [pipe.name, ""].includes(pipes.value),
    );
    const orders = chosen.flatMap((pipe) => pipe.orders.map((order) => ({ pipe, order })));
    const headings = [
      "pipe",
      "product",
      "start",
      "end",
      "rate m³/h",
      "volume m³",
      "direction",
      "batch",
      "fixed",
      "actions",
    ];
    const rows = orders.slice(0, most).map(({ pipe, order }) => row(pipe, order));
    const more = button(`Show more (${number(orders.length - most)})`, () => {
      most += PAGE;
      draw();
    });
    redraw(body, table({ title: "Table of orders", headings, rows }), orders.length > most && more);
  }
  session.on("refusal", () => root.hidden || draw());
  return draw;
}
