/** The morning's tab: what really happened, the news, planning again, and the paper. */

import { button, fill, html, select } from "../board/dom.js";
import { clock, number } from "../board/text.js";
import { sourceList } from "./orders.js";
import { solverForm } from "./solver.js";
import { checkbox, field, form, input, submitButton, table } from "./widgets.js";

/** @import { Session } from "./session.js" */

/**
 * A row of metered pumping. Only what is typed is sent, so the rest stays exactly as planned.
 * @param {Board} board
 * @param {Morning["pumped"][number] | null} planned
 */
function meteredRow(board, planned) {
  const boxes = {
    start: input(planned ? clock(board, planned.start) : "", { "aria-label": "start" }),
    end: input(planned ? clock(board, planned.end) : "", { "aria-label": "end" }),
    volume: input("", { class: "volume", "aria-label": "metered m³" }),
  };
  const pumped = html("input", { type: "checkbox", checked: true, "aria-label": "pumped" });
  const source = html("span");
  const ways = board.pipes.flatMap((pipe) =>
    (pipe.reversible ? [false, true] : [false]).map((backward) => ({ pipe, backward })),
  );
  const names = ways.map(({ pipe, backward }) => pipe.name + (backward ? ", backward" : ""));
  const pipe = select(names, "", { "aria-label": "pipe", change: offer });
  function offer() {
    const list = sourceList(board, ways[pipe.selectedIndex].pipe, ways[pipe.selectedIndex]);
    list.setAttribute("aria-label", "product");
    fill(source, list);
  }
  offer();
  const what = planned ? [planned.pipe, planned.source] : [pipe, source];
  const read = () => {
    const typed = Object.entries(boxes).filter(([, box]) => box.value !== box.defaultValue);
    const way = ways[pipe.selectedIndex];
    const chosen = {
      ...way,
      pipe: way.pipe.name,
      ...JSON.parse(source.querySelector("select")?.value ?? ""),
    };
    const fields = Object.fromEntries(typed.map(([name, box]) => [name, box.value]));
    const row = planned ? { position: planned.id, fields } : { fields: { ...chosen, ...fields } };
    return { row: pumped.checked && row, asPlanned: planned && pumped.checked && !typed.length };
  };
  const size = planned && number(planned.volume);
  return { cells: [...what, boxes.start, boxes.end, size, boxes.volume, pumped], read };
}

/**
 * @param {Morning["levels"][number]} tank
 * @param {string} [typed]
 */
function gaugeRow({ area, product, label, level }, typed) {
  const box = input(typed, { class: "volume", "aria-label": `gauge of ${label}` });
  const read = () => (box.value.trim() ? [{ area, product, stock: box.value }] : []);
  return { cells: [label, number(level), box], read };
}

/** @param {Session} session */
function advanceStep(session) {
  const now = input("", { change: () => load() });
  const keep = html("input", { type: "checkbox", checked: true });
  const [meters, gauges] = [html("div"), html("div")];
  const past = html("div", { class: "beside past" });
  const switcher = button("Plan by volume from now on", () => session.act("by_volume"));
  const lots = html(
    "p",
    { class: "quiet" },
    "Lots can hold only whole periods at the full rate. ",
    switcher,
  );
  /** @type {ReturnType<typeof meteredRow>[]} */
  let metered = [];
  /** @type {ReturnType<typeof gaugeRow>[]} */
  let gauged = [];
  let loaded = { now: "", of: "" };
  let day = -1;
  /** What the tables are made from. News does not change it, so what is typed stays. */
  const basis = () => {
    const { name, horizon, pipes } = session.state.board;
    return JSON.stringify([name, horizon, pipes.map((pipe) => pipe.orders)]);
  };

  function drawMeters() {
    const headings = ["pipe", "product", "start", "end", "planned m³", "metered m³", "pumped"];
    const rows = metered.map((row) => row.cells);
    const add = () => {
      metered.push(meteredRow(session.state.board, null));
      drawMeters();
    };
    const figures = [false, false, false, false, true];
    const listed = table({ title: "Metered pumping", headings, figures, rows });
    fill(meters, html("h3", {}, "Metered pumping"), listed, button("Add pumping", add));
  }

  async function load() {
    try {
      /** @type {Morning} */
      const { pumped, levels } = await session.view(`morning?now=${encodeURIComponent(now.value)}`);
      loaded = { now: now.value, of: basis() };
      metered = pumped.map((each) => meteredRow(session.state.board, each));
      const typed = gauged.map((row) => row.read()[0]?.stock ?? "");
      gauged = levels.map((tank, at) => gaugeRow(tank, typed[at]));
      const [headings, rows] = [
        ["tank", "planned m³", "gauged m³"],
        gauged.map((row) => row.cells),
      ];
      fill(
        gauges,
        html("h3", {}, "Gauges"),
        table({ title: "Gauges", headings, figures: [false, true], rows }),
      );
      drawMeters();
    } catch (error) {
      session.refuse(error);
    }
  }

  async function advance() {
    if (loaded.now !== now.value) return load();
    const rows = metered.map((row) => row.read());
    const done = await session.act("advance", {
      now: now.value,
      metered: rows.every((row) => row.asPlanned) ? null : rows.flatMap(({ row }) => row || []),
      gauges: gauged.flatMap((row) => row.read()),
      keep_horizon: keep.checked,
    });
    if (done) entry.open = false;
  }

  function draw() {
    const { board } = session.state;
    lots.hidden = board.by_volume;
    const compared = session.state.past.map((each) =>
      html("div", {}, html("h3", {}, each.title), table(each)),
    );
    fill(past, compared);
    past.hidden = !compared.length;
    if (day !== session.state.elapsed) {
      day = session.state.elapsed;
      const hours = board.by_volume ? 24 : Math.ceil(24 / board.period_hours) * board.period_hours;
      now.value = clock(board, hours < board.hours ? hours : 0);
      gauged = [];
      loaded.of = "";
    }
    if (loaded.of !== basis()) load();
  }

  // This is no form, since Enter after one gauge must not advance.
  const entry = html(
    "details",
    { open: true },
    html("summary", {}, "Meters and gauges: whatever you leave is taken to be as planned"),
    html("div", { class: "buttons" }, field("It is now", now)),
    html("div", { class: "beside" }, meters, gauges),
    lots,
    html(
      "div",
      { class: "buttons" },
      button("Advance", advance, { class: "primary" }),
      checkbox("keep the horizon's length", keep),
    ),
  );
  const element = html("div", {}, html("h2", {}, "1. What really happened"), past, entry);
  return { element, draw };
}

/** @type {Record<string, {kind: string, leaves?: boolean, unit?: string}>} */
const NEWS = {
  "an outage": { kind: "outage" },
  "a ship that loads": { kind: "ship", leaves: true, unit: "m³" },
  "a ship that unloads": { kind: "ship", leaves: false, unit: "m³" },
  "a new demand": { kind: "flow", leaves: true, unit: "m³ a day" },
  "a new production": { kind: "flow", leaves: false, unit: "m³ a day" },
};

/** @param {Session} session */
function newsStep(session) {
  const what = select(Object.keys(NEWS), "", { change: () => draw() });
  const [start, end, amount] = [input(), input(), input("", { class: "volume" })];
  const [fields, list] = [html("div", { class: "buttons" }), html("div")];
  const where = html("select");

  function enter() {
    const { kind, leaves } = NEWS[what.value];
    const times = { start: start.value, end: end.value || null };
    const news = { kind, leaves, ...JSON.parse(where.value), ...times, amount: amount.value };
    return session.act("add_news", { news });
  }

  function draw() {
    const { board, news } = session.state;
    const { unit, kind } = NEWS[what.value];
    /** @type {[object, string][]} */
    const places = unit ? [] : board.pipes.map(({ name }) => [{ pipe: name }, name]);
    for (const { area, product, label } of board.tanks) places.push([{ area, product }, label]);
    const options = select(
      places.map(([place, label]) => [JSON.stringify(place), label]),
      where.value,
    );
    const chosen = options.value;
    fill(where, [...options.children]);
    where.value = chosen;
    start.placeholder = clock(board, 0);
    end.placeholder = kind === "flow" ? "it goes on" : clock(board, Math.min(24, board.hours));
    const controls = [field("where", where), field("from", start), field("until", end)];
    fill(fields, controls, unit && field(unit, amount), submitButton("Enter"));
    const rows = news.map((cells, position) => [
      ...cells,
      button("Remove", () =>
        session.act("remove_news", () => (session.state.news === news ? { position } : null)),
      ),
    ]);
    const headings = ["where", "what", "from", "until", "action"];
    fill(list, rows.length > 0 && table({ title: "News", headings, rows }));
  }

  const line = html("div", { class: "buttons" }, field("what", what), fields);
  return { element: form(enter, html("h2", {}, "2. The news"), line, list), draw };
}

/**
 * Gives the function that draws the tab.
 * @param {HTMLElement} root
 * @param {Session} session
 * @param {(tab: string) => void} show
 */
export function morningTab(root, session, show) {
  const steps = [advanceStep(session), newsStep(session)];
  const { fields, request } = solverForm();
  const solve = async () => (await session.act("solve", request)) && show("chart");
  const again = form(
    solve,
    html("h2", {}, "3. Plan again"),
    html("div", { class: "buttons" }, fields, submitButton("Plan again")),
  );
  const paper = [
    html("h2", {}, "4. The day's orders"),
    button("See them, and print", () => show("sheet")),
  ];
  fill(
    root,
    [...steps.map((step) => step.element), again, paper].map((part) => html("section", {}, part)),
  );
  return () => {
    for (const step of steps) step.draw();
  };
}
