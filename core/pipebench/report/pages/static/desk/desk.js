/** The desk's page: opens the session, and puts the tabs together. */

import { mountBoard } from "../board/board.js";
import { button, byId, fill, html } from "../board/dom.js";
import { Editor } from "./editor.js";
import { watchConflicts } from "./files.js";
import { drawSummary, mountHeader } from "./header.js";
import { Keys } from "./keys.js";
import { morningTab } from "./morning.js";
import { Mouse } from "./mouse.js";
import { orderPanel, orderTable } from "./orders.js";
import { scenarioTab } from "./scenarios.js";
import { Session } from "./session.js";
import { solverPanel } from "./solver.js";
import { table } from "./widgets.js";

const SETTLE_MS = 150;

const session = new Session();
await session.open();

const { view, timeline, side } = mountBoard(byId("board"), session.state.board, "worst first");
view.complete = async (line) => {
  line.exchanges = [];
  await new Promise((resolve) => setTimeout(resolve, SETTLE_MS));
  const position = session.state.board.lines.indexOf(line);
  if (position < 0) return; // another edit has come
  const answer = await session.view(`exchanges?line=${position}`).catch(() => null);
  line.exchanges = answer?.exchanges ?? [];
  timeline.batches.draw();
};
const editor = new Editor(session, timeline);
new Mouse(editor);
new Keys(editor);
side.prepend(solverPanel(session, view), orderPanel(editor));
mountHeader(session, view);
watchConflicts(byId("conflict"), session);

async function drawSheet() {
  /** @type {{title: string, remark: string, tables: Table[]}} */
  const { title, remark, tables } = await session.view("sheet");
  const printer = button("Print", () => print(), { class: "primary" });
  const about = html(
    "p",
    { class: "quiet" },
    tables.length ? remark : "No station has anything to do.",
  );
  const waiting = "This is the plan. The solver's proposal is not in it until you accept it.";
  const warning = session.state.proposal && html("p", { class: "warning" }, waiting);
  const stations = tables.flatMap((each) => [html("h3", {}, each.title), table(each)]);
  fill(
    byId("tab-sheet"),
    html("section", { class: "sheet" }, printer, html("h2", {}, title), about, warning, stations),
  );
}

/** @type {Record<string, () => unknown>} What draws each tab. */
const tabs = {
  chart: () => {},
  orders: orderTable(byId("tab-orders"), editor),
  morning: morningTab(byId("tab-morning"), session, show),
  scenarios: scenarioTab(byId("tab-scenarios"), session, show),
  sheet: drawSheet,
  keys: () => {},
};

/** @param {string} tab */
function show(tab) {
  location.hash = tab;
}

function drawTab() {
  const wanted = location.hash.slice(1);
  const current = Object.hasOwn(tabs, wanted) ? wanted : "chart";
  for (const name of Object.keys(tabs)) {
    byId(`tab-${name}`).hidden = name !== current;
    document
      .querySelector(`nav [href="#${name}"]`)
      ?.setAttribute("aria-current", String(name === current));
  }
  drawSummary(session, view);
  Promise.resolve(tabs[current]()).catch((error) => session.refuse(error));
}

addEventListener("hashchange", () => {
  drawTab();
  scrollTo(0, 0);
});
session.on("state", drawTab);
drawTab();
