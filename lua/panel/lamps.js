// A chart of each lamp's hours, with the part that it has burnt lately.

import { ask } from "./api.js";
import { byId, make, setText } from "./dom.js";

/** @typedef {import("./api.js").Usage} Usage */

let fetches = 0;

/** @param {number} hours */
const hoursText = (hours) => `${Math.round(hours).toLocaleString("en")} h`;

/** @param {string} date */
const dateText = (date) =>
  new Date(date).toLocaleDateString("en-GB", { day: "numeric", month: "short", year: "numeric", timeZone: "UTC" });

/** @param {string} kind @param {number} from @param {number} [width] both as parts of the whole bar */
function part(kind, from, width) {
  const element = make("span", { class: kind });
  element.style.left = `${100 * from}%`;
  if (width !== undefined) element.style.width = `${100 * width}%`;
  return element;
}

/** @param {Usage["projectors"][number]} lamp @param {number | null} limit @param {number} most hours of a whole bar */
function row(lamp, limit, most) {
  const hours = lamp.lamp_hours ?? lamp.hours_lit;
  const lately = Math.min(hours, lamp.hours_lit);
  const isDue = limit !== null && lamp.lamp_hours !== null && lamp.lamp_hours >= limit;
  const facts = [
    `${hoursText(lamp.hours_lit)} lit`, `${lamp.starts} ${lamp.starts === 1 ? "start" : "starts"}`,
    lamp.hours_unreachable >= 1 && `${hoursText(lamp.hours_unreachable)} unreachable`,
    isDue ? "due now" : lamp.lamp_due && `due ${dateText(lamp.lamp_due)}`,
  ];
  return make("li", { class: "lamp", "data-tone": isDue ? "bad" : "idle" },
    make("span", { class: "name" }, lamp.name),
    make("strong", {}, lamp.lamp_hours === null ? "not known" : hoursText(lamp.lamp_hours)),
    make("div", { class: "bar", "aria-hidden": "true" }, part("earlier", 0, hours / most),
      part("lately", (hours - lately) / most, lately / most), limit !== null && part("limit", limit / most)),
    make("span", { class: "soft" }, facts.filter(Boolean).join(" · ")));
}

/** @param {AbortSignal} [signal] */
export async function refreshLamps(signal) {
  const own = ++fetches;
  /** @type {Usage} */
  const { projectors, lamp_hours_limit: limit } = await ask("GET", "usage", undefined, signal);
  if (own !== fetches) return;
  const most = 1.05 * Math.max(1, limit ?? 0, ...projectors.map((lamp) => lamp.lamp_hours ?? lamp.hours_lit));
  byId("lamps-section").hidden = projectors.length === 0;
  byId("lamps").replaceChildren(...projectors.map((lamp) => row(lamp, limit, most)));
  byId("lamp-limit").hidden = limit === null;
  setText(byId("lamp-limit-text"), limit === null ? "" : `due at ${hoursText(limit)}`);
}
