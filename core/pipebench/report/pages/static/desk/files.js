/** Saving, and the questions that keep anybody's work from being overwritten. */

import { button, fill, html } from "../board/dom.js";
import { Refusal } from "./session.js";
import { ask, field, input } from "./widgets.js";

/** @import { Session } from "./session.js" */

/**
 * The names to save under; null if the user gives up.
 * @param {DeskState} state
 */
async function askNames({ names, folder }) {
  const plan = input(names.plan, { required: true });
  const instance = input(names.instance, { required: Boolean(names.instance) });
  instance.placeholder = "unchanged, so it need not be written";
  const content = [
    html("p", { class: "quiet" }, `In ${folder}`),
    field("orders: .xlsx, .csv or .json", plan),
    field("instance: .xlsx or .toml", instance),
  ];
  const answer = await ask("Save as", content, ["Save", "Cancel"]);
  return answer === "Save" ? { plan: plan.value, instance: instance.value } : null;
}

/**
 * @param {Session} session
 * @param {boolean} underNewNames
 */
export async function save(session, underNewNames = false) {
  const names = underNewNames || !session.state.names_settled ? await askNames(session.state) : {};
  if (!names) return;
  try {
    await session.attempt("save", names);
  } catch (error) {
    if (!(error instanceof Refusal && error.overwrite)) return session.refuse(error);
    const content = [
      error.message,
      "If you overwrite it, a copy of what it holds is kept beside it.",
    ];
    const answers = ["Cancel", "Save under another name", "Overwrite"];
    const answer = await ask(
      "Overwrite the file?",
      content.map((text) => html("p", {}, text)),
      answers,
    );
    if (answer === "Overwrite") await session.act("save", { ...names, overwrite: true });
    if (answer === "Save under another name") await save(session, true);
  }
  await session.poll();
}

/**
 * A band that says when the server has gone, another tab has the desk, or a file has changed.
 * @param {HTMLElement} band
 * @param {Session} session
 */
export function watchConflicts(band, session) {
  let [shown, ignored] = ["", ""];
  const reload = async () => (await session.act("reload")) && session.poll();
  function draw() {
    const { status } = session;
    const changed = status?.changed.join(" and ") ?? "";
    /** @type {[string, ...Child[]]} */
    let content = [""];
    if (!changed) ignored = "";
    if (!status) {
      content = [
        "The desk has stopped. Your work is kept: run the same command, and open its new address.",
      ];
    } else if (status.elsewhere) {
      const take = button("Work here instead", () => session.poll("take"));
      content = ["The desk is open in another tab, so this one only shows the work.", take];
    } else if (changed && changed !== ignored) {
      const keep = button("Keep what is here", () => {
        ignored = changed;
        draw();
      });
      content = [`${changed} changed on disk.`, button("Load from disk", reload), keep];
    }
    band.hidden = !content[0];
    if (content[0] !== shown) fill(band, html("span", {}, content[0]), content.slice(1));
    shown = content[0];
  }
  session.on("status", draw);
  draw();
}
