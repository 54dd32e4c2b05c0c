/** The panel that starts the solver, follows it, and offers its proposal. */

import { button, html, select } from "../board/dom.js";
import { ask, field, form, redraw, submitButton, table } from "./widgets.js";

/** @import { View } from "../board/view.js" */
/** @import { Session } from "./session.js" */

/**
 * @param {number} value
 * @param {Attributes} limits
 */
const amount = (value, limits = {}) =>
  html("input", { type: "number", value, min: 0, step: "any", required: true, ...limits });

/** The solver's options, and the request that they make. */
export function solverForm() {
  const aim = select(["stay near the plan", "change it freely"], "stay near the plan");
  const [keep, ahead, seconds] = [amount(0), amount(0), amount(20, { max: 3600 })];
  const request = () => ({
    request: {
      seconds: seconds.valueAsNumber,
      keep_hours: keep.valueAsNumber,
      look_ahead_days: ahead.valueAsNumber,
      stay_near: aim.selectedIndex === 0,
    },
  });
  const fields = [
    field("aim", aim),
    field("freeze the first hours", keep),
    field("look ahead, days", ahead),
    field("seconds", seconds),
  ];
  return { fields: html("div", { class: "fields" }, fields), request };
}

/**
 * @param {Board} plan
 * @param {Board} proposal
 */
function figures(plan, proposal) {
  const rows = proposal.figures.map(([name, value]) => {
    const before = plan.figures.find((each) => each[0] === name)?.[1] ?? "0";
    return [name, before, value];
  });
  const headings = ["figure", "plan", "proposal"];
  const changed = rows.filter(([name, before, after]) => name === "fitness" || before !== after);
  return table({
    title: "The proposal's figures",
    headings,
    figures: [false, true, true],
    rows: changed,
  });
}

/**
 * The panel also decides what the charts show: the plan, or a proposal over it.
 * @param {Session} session
 * @param {View} view
 */
export function solverPanel(session, view) {
  const panel = html("div", { id: "solver", class: "panel" });
  const { fields, request } = solverForm();
  const options = html("details", {}, html("summary", {}, "Options"), fields);
  const progress = html("progress", { max: 1, "aria-label": "The solver's time" });
  const words = html("p", { role: "status" });
  /** @type {boolean | null} Whether the charts show the proposal; null before there is one. */
  let showsProposal = null;
  let revision = -1;

  /** @param {NonNullable<DeskState["proposal"]>} proposal */
  function offer({ board, changes, outdated }) {
    const { search, board: plan } = session.state;
    const details = () => {
      const sentences = search?.sentences.map((sentence) => html("p", {}, sentence)) ?? [];
      ask("The solver's proposal", [...sentences, ...changes.map(table)], ["Close"]);
    };
    const toggle = () => {
      showsProposal = !showsProposal;
      draw();
    };
    const count = `${board.changes.length} changed order${board.changes.length === 1 ? "" : "s"}`;
    const verdict = html("b", { class: board.feasible ? "good" : "bad" }, board.verdict);
    const lost = "The plan was edited after the search began. Accepting replaces those edits.";
    return [
      html("h2", {}, "The solver's proposal"),
      html("p", {}, verdict),
      figures(plan, board),
      outdated && html("p", { class: "warning" }, lost),
      html("p", {}, button(`${count}, and details`, details, { class: "link" })),
      html(
        "div",
        { class: "buttons" },
        button("Accept", () => session.act("accept"), { class: "primary" }),
        button("Drop", () => session.act("drop")),
        button(showsProposal ? "Show the plan" : "Show it", toggle),
      ),
    ];
  }

  function draw() {
    const { search, proposal, board } = session.state;
    // A proposal does not take the chart from somebody who has gone on editing.
    if (!proposal || revision !== session.state.revision) showsProposal = null;
    if (proposal) showsProposal ??= !proposal.outdated;
    revision = session.state.revision;
    if (proposal && showsProposal) view.show(proposal.board, board);
    else view.show(board);
    panel.classList.toggle("offering", Boolean(proposal));
    /** @param {Child} action */
    const heading = (action) => html("div", { class: "heading" }, html("h2", {}, "Solver"), action);
    if (proposal) redraw(panel, offer(proposal));
    else if (search?.running) {
      follow(search);
      redraw(panel, heading(button("Stop", () => session.act("stop"))), progress, words);
    } else {
      const elsewhere = "The last proposal is for an instance that is no longer in view.";
      const why = search && (search.found ? elsewhere : search.sentences[0]);
      const aim = board.feasible ? "Improve" : "Repair";
      const start = submitButton(
        board.pipes.some((pipe) => pipe.orders.length) ? aim : "Make a plan",
      );
      const note = why && html("p", { class: "warning" }, why);
      redraw(
        panel,
        form(() => session.act("solve", request), heading(start), note, options),
      );
    }
  }

  /** @param {Search | null | undefined} search */
  function follow(search) {
    if (!search) return;
    progress.value = search.share;
    if (words.textContent !== search.text) words.textContent = search.text;
  }

  session.on("state", draw);
  session.on("status", () => follow(session.status?.search));
  draw();
  return panel;
}
