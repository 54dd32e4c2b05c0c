/** The script of the schedule's page, which holds its document. */

import { mountBoard } from "./board.js";
import { byId } from "./dom.js";

mountBoard(byId("board"), JSON.parse(byId("document").textContent ?? ""), "earliest first");

document.getElementById("print-sheet")?.addEventListener("click", () => {
  document.body.classList.add("sheet-only");
  addEventListener("afterprint", () => document.body.classList.remove("sheet-only"), {
    once: true,
  });
  print();
});
