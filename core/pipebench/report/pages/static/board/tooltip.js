/** The one tooltip of the page. */

import { fill, html } from "./dom.js";

const tip = html("div", { class: "tooltip", role: "tooltip", hidden: true });
document.body.append(tip);
addEventListener("scroll", hideTooltip, true);
addEventListener("keydown", hideTooltip);

/**
 * Show some lines beside the pointer. The first is the heading.
 * @param {{clientX: number, clientY: number}} pointer
 * @param {Child[]} lines
 */
export function showTooltip({ clientX, clientY }, lines) {
  const shown = lines.filter(Boolean).map((line) => html("div", {}, line));
  fill(tip, shown);
  tip.hidden = !shown.length;
  const { width, height } = tip.getBoundingClientRect();
  const x = clientX + width + 24 < innerWidth ? clientX + 14 : clientX - width - 14;
  const y = clientY + height + 26 < innerHeight ? clientY + 18 : clientY - height - 14;
  tip.style.translate = `${Math.max(0, x)}px ${Math.max(0, y)}px`;
}

export function hideTooltip() {
  tip.hidden = true;
}
