// What needs a person, above all else.

import { ask } from "./api.js";
import { byId, icon, make, setText } from "./dom.js";
import { moment, sentence } from "./words.js";

/** @typedef {import("./api.js").Alert} Alert */

const SHOWN_AT_FIRST = 3;

/** @type {Alert[]} */
let alerts = [];
let showsAll = false;
let fetches = 0;

/** What follows a semicolon is advice. @param {Alert} alert */
function row({ text, since }) {
  const [what, ...advice] = text.split("; ");
  return make("li", {}, make("span", { class: "badge" }, icon("alert")), make("div", {},
    make("p", { class: "name" }, what),
    make("p", { class: "soft" }, [sentence(moment(since)), sentence(advice.join("; "))].filter(Boolean).join(" · "))));
}

function show() {
  const shown = showsAll ? alerts : alerts.slice(0, SHOWN_AT_FIRST);
  byId("alerts").replaceChildren(...shown.map(row));
  byId("more-alerts").hidden = alerts.length <= SHOWN_AT_FIRST;
  setText(byId("more-alerts"), showsAll ? "Show fewer" : `Show all ${alerts.length}`);
}

/** @param {AbortSignal} [signal] */
export async function refreshAlerts(signal) {
  const own = ++fetches;
  /** @type {{alerts: Alert[], undelivered: {to: string, problem: string}[]}} */
  const answer = await ask("GET", "alerts", undefined, signal);
  if (own !== fetches) return;
  alerts = answer.alerts.sort((a, b) => Date.parse(b.since) - Date.parse(a.since));
  byId("alerts-section").hidden = alerts.length === 0 && answer.undelivered.length === 0;
  setText(byId("undelivered"),
    answer.undelivered.map(({ to, problem }) => `Nothing gets through to ${to}. ${sentence(problem)}.`).join(" "));
  show();
}

byId("more-alerts").onclick = () => {
  showsAll = !showsAll;
  show();
};
