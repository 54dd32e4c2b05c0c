/** Scenarios: copying the state in view, and the tab that compares them. */

import { button, fill, html } from "../board/dom.js";
import { ask, field, input, titledTable } from "./widgets.js";

/** @import { Session } from "./session.js" */

/** @param {Session} session */
export async function copyScenario(session) {
  const name = input("", { required: true, maxlength: 40 });
  const about = `It begins as a copy of “${session.state.scenario}”, and changes to it leave that alone.`;
  const content = [html("p", {}, about), field("name", name)];
  const answer = await ask("What if…", content, ["Copy", "Cancel"]);
  return answer === "Copy" && session.act("copy_scenario", { name: name.value });
}

/**
 * Gives the function that draws the tab.
 * @param {HTMLElement} root
 * @param {Session} session
 * @param {(tab: string) => void} show
 */
export function scenarioTab(root, session, show) {
  /** @type {(name: string, position: number) => HTMLElement} */
  const card = (name, position) => {
    const open = async () => (await session.act("show_scenario", { name })) && show("chart");
    const remove = async () => {
      const warning = [html("p", {}, "That cannot be undone.")];
      const answer = await ask(`Delete “${name}”?`, warning, ["Keep it", "Delete"]);
      if (answer === "Delete") session.act("delete_scenario", { name });
    };
    const adopt = button("Make it the plan", () => session.act("adopt_scenario", { name }));
    const others = position ? [adopt, button("Delete", remove)] : [];
    const buttons = html("div", { class: "buttons" }, button("Open", open), others);
    return html(
      "li",
      { "aria-current": name === session.state.scenario && "true" },
      html("b", {}, name),
      buttons,
    );
  };
  const copy = async () => (await copyScenario(session)) && show("chart");
  const [cards, listings] = [html("ul", { class: "cards" }), html("div")];
  const heading = html(
    "div",
    { class: "buttons" },
    html("h2", {}, "Scenarios"),
    button("New scenario", copy),
  );
  fill(root, html("section", {}, heading, cards), listings);
  return async () => {
    fill(cards, session.state.scenarios.map(card));
    /** @type {{tables: Table[]}} */
    const { tables } = await session.view("comparison");
    fill(
      listings,
      tables.map((each) => html("section", {}, titledTable(each))),
    );
  };
}
