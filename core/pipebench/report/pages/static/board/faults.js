/** The faults and the tightest tanks, each a link to its place and time. */

import { button, fill, html, select } from "./dom.js";
import { tightestFirst } from "./tanks.js";
import { clock, during, number } from "./text.js";

/** @import { Timeline } from "./timeline.js" */

const FAULTS_AT_FIRST = 6;
const TIGHTEST = 3;

/**
 * @param {string} place
 * @param {string} time
 * @param {string} message
 * @param {() => void} go
 */
function link(place, time, message, go) {
  const parts = [html("b", {}, place), html("span", {}, message), html("small", {}, time)];
  return html("li", {}, html("button", { type: "button", click: go }, parts));
}

/**
 * @param {Timeline} timeline
 * @param {"worst first" | "earliest first"} first
 */
export function faultPanel(timeline, first) {
  const { view } = timeline;
  const title = html("h2");
  const list = html("ol", { class: "links faults" });
  const order = select(["worst first", "earliest first"], first, {
    "aria-label": "Order of the faults",
    change: draw,
  });
  let most = FAULTS_AT_FIRST;
  const more = button("", () => {
    most *= 10;
    draw();
  });
  const heading = html("div", { class: "heading" }, title, order);
  const panel = html("div", { id: "faults", class: "panel" }, heading, list, more);

  function draw() {
    const { board } = view;
    const faults = board.faults.toSorted(
      (a, b) => (order.value === "worst first" ? b.cost - a.cost : 0) || a.start - b.start,
    );
    const links = faults.slice(0, most).map((fault) => {
      const go = () => timeline.reveal(fault.row, fault.start);
      return link(fault.place, during(board, fault), fault.message, go);
    });
    fill(list, links);
    title.textContent = faults.length === 1 ? "1 fault" : `${number(faults.length)} faults`;
    more.textContent = `Show more (${number(faults.length - most)})`;
    more.hidden = faults.length <= most;
    panel.hidden = !faults.length;
  }
  view.on("board", draw);
  draw();
  return panel;
}

/** @param {Timeline} timeline */
export function marginPanel(timeline) {
  const { view } = timeline;
  const list = html("ol", { class: "links" });
  const panel = html(
    "div",
    { id: "margins", class: "panel" },
    html("h2", {}, "Tightest tanks"),
    list,
  );
  function draw() {
    const within = tightestFirst(view.board).filter((tank) => tank.margin.volume >= 0);
    const links = within.slice(0, TIGHTEST).map(({ label, margin }) => {
      const go = () => timeline.reveal(`tank ${label}`, margin.at);
      return link(label, clock(view.board, margin.at), margin.text, go);
    });
    fill(list, links);
    panel.hidden = !links.length;
  }
  view.on("board", draw);
  draw();
  return panel;
}
