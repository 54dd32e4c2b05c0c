/** The desk's header: the verdict and the figures, the commands, and what happened last. */

import { button, byId, fill, html, isTyping, select } from "../board/dom.js";
import { save } from "./files.js";
import { copyScenario } from "./scenarios.js";
import { redraw } from "./widgets.js";

/** @import { View } from "../board/view.js" */
/** @import { Session } from "./session.js" */

const NOTICE_MS = 5000;

/**
 * @param {Session} session
 * @param {View} view
 */
export function drawSummary({ state }, view) {
  const board = byId("tab-chart").hidden ? state.board : view.board; // only the chart shows a proposal
  const whose = board === state.board ? "" : "The proposal. ";
  const verdict = html(
    "p",
    { class: `verdict ${board.feasible ? "good" : "bad"}` },
    whose + board.verdict,
  );
  const horizon = html("span", { class: "quiet" }, board.horizon);
  const figures = board.figures.map(([name, value, unit]) => {
    const isFault = ["violation", "breaches"].includes(name) && value !== "0";
    const figure = html("dd", { id: name }, `${value} `, html("small", {}, unit));
    return html("div", { class: isFault && "bad" }, html("dt", {}, name), figure);
  });
  const title = html("div", {}, html("h1", {}, board.name), " ", horizon, verdict);
  fill(byId("summary"), title, html("dl", { class: "figures" }, figures));
  document.title = `${state.unsaved ? "• " : ""}${board.name} · pipebench desk`;
}

/** @param {Session} session */
function drawCommands(session) {
  const { scenarios, scenario, undo, redo, unsaved, files } = session.state;
  const chooser = select(scenarios, scenario, {
    "aria-label": "Scenario",
    change: () => session.act("show_scenario", { name: chooser.value }),
  });
  const own = unsaved ? "not saved" : (files.plan ?? "no file yet");
  const kept = scenario === scenarios[0] ? own : "a scenario:";
  redraw(
    byId("commands"),
    html("small", { id: "saved", title: kept }, kept),
    scenarios.length > 1 && chooser,
    button("What if…", () => copyScenario(session)),
    button("Undo", () => session.act("undo"), {
      disabled: !undo,
      title: undo && `${undo} (Ctrl+Z)`,
    }),
    button("Redo", () => session.act("redo"), {
      disabled: !redo,
      title: redo && `${redo} (Ctrl+Y)`,
    }),
    button("Save as…", () => save(session, true)),
    button("Save", () => save(session), { class: unsaved && "primary", title: "Ctrl+S" }),
  );
}

/**
 * What was done fades by itself. A refusal or a warning stays until it is closed or overtaken.
 * @param {Session} session
 */
function watchNotices(session) {
  const notice = byId("notice");
  let timer = 0;
  /** @type {(lines: string[], kind: "" | "bad" | "caution") => void} */
  const tell = (lines, kind) => {
    const shown = lines.filter(Boolean).map((line) => html("p", {}, line));
    const close = kind && button("Close", () => fill(notice));
    clearTimeout(timer);
    notice.className = kind;
    fill(notice, shown.length > 0 && html("div", {}, shown), close);
    if (!kind) timer = setTimeout(() => fill(notice), NOTICE_MS);
  };
  let last = "";
  const tellState = () => {
    const { revision, message, warnings } = session.state;
    const key = JSON.stringify([revision, message]);
    if (key !== last) tell([message, ...warnings], warnings.length ? "caution" : "");
    last = key;
  };
  session.on("state", tellState);
  session.on("refusal", () => tell([session.refusal], "bad"));
  tellState();
}

/**
 * @param {Session} session
 * @param {View} view
 */
export function mountHeader(session, view) {
  view.on("board", () => drawSummary(session, view));
  session.on("state", () => drawCommands(session));
  drawCommands(session);
  watchNotices(session);
  addEventListener("keydown", (event) => {
    const key = event.key.toLowerCase();
    const isOurs = key === "s" || (["z", "y"].includes(key) && !isTyping(event));
    if (!(event.ctrlKey || event.metaKey) || !isOurs) return;
    event.preventDefault();
    if (key !== "s") session.act(key === "y" || event.shiftKey ? "redo" : "undo");
    else if (!document.querySelector("dialog")) {
      if (event.target instanceof HTMLInputElement) event.target.blur(); // which sends what is typed
      save(session);
    }
  });
  const header = byId("header");
  const makeRoom = () => document.body.style.setProperty("--above", `${header.offsetHeight}px`);
  new ResizeObserver(makeRoom).observe(header);
}
