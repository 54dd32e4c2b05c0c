/** Puts the charts and the panels together. The schedule's page and the desk both start here. */

import { fill, html } from "./dom.js";
import { faultPanel, marginPanel } from "./faults.js";
import { networkPanel } from "./network.js";
import { patterns } from "./products.js";
import { Timeline } from "./timeline.js";
import { View } from "./view.js";

/**
 * @param {HTMLElement} root
 * @param {Board} board
 * @param {"worst first" | "earliest first"} faultOrder
 */
export function mountBoard(root, board, faultOrder) {
  const view = new View(board);
  const timeline = new Timeline(view);
  const panels = [faultPanel(timeline, faultOrder), marginPanel(timeline), networkPanel(view)];
  const side = html("div", { class: "side" }, panels);
  const paints = html("div", {}, patterns(board));
  let painted = board.products.length;
  view.on("board", () => {
    if (view.board.products.length !== painted) fill(paints, patterns(view.board));
    painted = view.board.products.length;
  });
  root.before(paints);
  fill(root, timeline.element, side);
  view.width = timeline.slider.getBoundingClientRect().width;
  view.draw();
  return { view, timeline, side };
}
