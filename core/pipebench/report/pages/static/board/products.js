/** A product is told by its colour, its pattern and its name or code together. */

import { html, svg } from "./dom.js";

const PATTERNS = [
  "",
  "M-1 9 9-1M-1 1 1-1M7 9 9 7",
  "M1.2 2h1.6M5.2 6h1.6",
  "M-1-1 9 9M7-1 9 1M-1 7 1 9",
  "M0 4h8",
  "M4 0v8",
  "M0 0 8 8M8 0 0 8",
  "M0 4h8M4 0v8",
  "M0 6 4 2 8 6",
];

/**
 * The patterns that `paint` refers to.
 * @param {Board} board
 */
export function patterns(board) {
  const tiles = board.products.map(({ colour, ink }, index) => {
    const size = 8 + 4 * Math.floor(index / PATTERNS.length);
    const tile = { width: size, height: size, viewBox: "0 0 8 8", patternUnits: "userSpaceOnUse" };
    const d = PATTERNS[index % PATTERNS.length];
    return svg(
      "pattern",
      { id: `product-${index}`, ...tile },
      svg("rect", { width: 8, height: 8, fill: colour }),
      d && svg("path", { d, fill: "none", stroke: ink, "stroke-opacity": 0.2 }),
    );
  });
  const closed = svg(
    "pattern",
    { id: "closed", width: 8, height: 8, patternUnits: "userSpaceOnUse" },
    svg("path", { d: PATTERNS[6] }),
  );
  return svg("svg", { class: "patterns", "aria-hidden": "true" }, tiles, closed);
}

/**
 * @param {Board} board
 * @param {string} name
 */
export function product(board, name) {
  const index = board.products.findIndex((each) => each.name === name);
  return { ...board.products[index], paint: `url(#product-${index})` };
}

/**
 * @param {Board} board
 * @param {string} name
 */
export function swatch(board, name) {
  const tile = svg("rect", { width: 12, height: 12, rx: 2, fill: product(board, name).paint });
  return svg("svg", { class: "swatch", width: 12, height: 12, "aria-hidden": "true" }, tile);
}

/**
 * A text on a product's colour. Its halo keeps the pattern from running through the letters.
 * @param {Product} product
 * @param {string} text
 * @param {Attributes} place
 */
export function inscription({ ink, colour }, text, place) {
  return text && svg("text", { class: "inscription", fill: ink, stroke: colour, ...place }, text);
}

/** @param {Board} board */
export function legend(board) {
  return board.products.map(({ name, code }) =>
    html("li", {}, swatch(board, name), name, code !== name && html("small", {}, ` ${code}`)),
  );
}
