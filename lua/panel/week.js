// The coming week as a picture, and the pause.

import { ask } from "./api.js";
import { byId, make, setText } from "./dom.js";
import { complain, speak } from "./notices.js";
import { clock, dayName, daysFromToday, moment, setNow } from "./words.js";

/** @typedef {import("./api.js").Schedule} Schedule */

const DAYS = 7;
const COLORS = 4;
const COMING_SHOWN = 3;
const SPOKEN_A_DAY_AT_MOST = 12;

const length = /** @type {HTMLSelectElement} */ (byId("pause-length"));
let isPaused = false;
let fetches = 0;

/**
 * @param {string} kind
 * @param {number} from in days from the start of its row
 * @param {number} [to]
 * @param {string} [title]
 */
function mark(kind, from, to, title) {
  const element = make("span", { class: kind, title });
  element.style.left = `${100 * Math.max(0, from)}%`;
  if (to !== undefined) element.style.width = `${100 * (Math.min(1, to) - Math.max(0, from))}%`;
  return element;
}

/** @param {Schedule} schedule @param {number} day */
function row(schedule, day) {
  const at = (/** @type {string} */ time) => daysFromToday(time) - day;
  const track = make("div", { class: "track", "aria-hidden": "true" });
  schedule.hours.forEach((hours, position) => {
    const lane = track.appendChild(make("div", { class: `lane color-${position % COLORS}` }));
    for (const { from, to } of hours.spans) {
      const [start, end] = [from ? at(from) : 0, to ? at(to) : 1];
      const times = `${from ? clock(from) : ""}–${to ? clock(to) : ""}`;
      if (start < 1 && end > 0) lane.append(mark("span", start, end, `${hours.open}: ${times}`));
    }
  });
  const runs = schedule.runs.filter((run) => Math.floor(at(run.time)) === 0);
  const texts = runs.map((run) => `${clock(run.time)} ${run.scene}`);
  runs.forEach((run, position) => {
    if (run.trigger === "schedule") track.append(mark("run", at(run.time), undefined, texts[position]));
  });
  if (schedule.until && at(schedule.until) > 0) track.append(mark("held", at(schedule.now), at(schedule.until)));
  if (day === 0) track.append(mark("now", at(schedule.now)));
  const spoken = texts.slice(0, SPOKEN_A_DAY_AT_MOST).join(", ") + (texts[SPOKEN_A_DAY_AT_MOST] ? ", and more" : "");
  return make("li", {}, make("span", { class: "day" }, day ? dayName(day, { weekday: "short" }) : "Today"), track,
    make("span", { class: "unseen" }, spoken || "no run"));
}

/** @param {Schedule} schedule */
function picture(schedule) {
  const { hours, runs, until } = schedule;
  const key = (/** @type {string} */ kind, /** @type {string} */ text) =>
    make("li", {}, make("span", { class: `swatch ${kind}` }), text);
  const isHeld = (/** @type {string} */ time) => until !== null && Date.parse(time) < Date.parse(until);
  return [
    make("div", { class: "scale", "aria-hidden": "true" },
      ...["00", "06", "12", "18", "24"].map((hour) => make("span", {}, hour))),
    make("ol", { class: "days" }, ...Array.from({ length: DAYS }, (_, day) => row(schedule, day))),
    make("ul", { class: "legend", "aria-hidden": "true" },
      ...hours.map((each, position) => key(`color-${position % COLORS}`, `${each.open} → ${each.close}`)),
      runs.some((run) => run.trigger === "schedule") && key("dot", "scheduled run"),
      schedule.more && make("li", {}, `Runs after ${moment(runs[runs.length - 1].time)} are not drawn.`)),
    make("ol", { class: "coming", "aria-label": "Next runs" }, ...runs.slice(0, COMING_SHOWN).map((run) =>
      make("li", {}, make("span", { class: "name" }, run.scene),
        make("span", { class: "soft" }, (isHeld(run.time) ? "held · " : "") + moment(run.time))))),
  ];
}

/** @param {AbortSignal} [signal] */
export async function refreshWeek(signal) {
  const own = ++fetches;
  /** @type {Schedule} */
  const schedule = await ask("GET", "schedule?limit=1000", undefined, signal);
  setNow(schedule.now);
  if (own !== fetches) return;
  const isEmpty = schedule.runs.length === 0 && schedule.hours.length === 0;
  byId("week").replaceChildren(...(isEmpty ? [make("p", { class: "empty" }, "Nothing is scheduled this week.")]
    : picture(schedule)));
  setText(byId("zone"), `${schedule.timezone.replace(/.*\//, "").replaceAll("_", " ")} time`);
  const state = schedule.until ? `Paused until ${moment(schedule.until)}` : "The schedule is on";
  if (isPaused !== schedule.paused) speak(state);
  length.hidden = isPaused = schedule.paused;
  setText(byId("pause-state"), state);
  setText(byId("pause"), isPaused ? "Resume" : "Pause");
  byId("paused").hidden = !isPaused;
  byId("pause-bar").hidden = isEmpty && !isPaused;
  byId("pause-bar").classList.toggle("paused", isPaused);
}

byId("pause").onclick = () =>
  (isPaused ? ask("DELETE", "schedule/pause") : ask("PUT", "schedule/pause", { for: length.value })).catch(complain);
