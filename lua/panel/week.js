// The coming week as a picture, and the pause.

import { ask } from "./api.js";
import { openDay } from "./day.js";
import { byId, make, setText } from "./dom.js";
import { complain, speak } from "./notices.js";
import { allRooms, showRooms } from "./rooms.js";
import { clock, dateOf, dayName, daysFromToday, moment, setNow } from "./words.js";

/** @typedef {import("./api.js").Schedule} Schedule */

const DAYS = 7;
const COLORS = 4;
const LANES_AT_MOST = 8;
const COMING_SHOWN = 3;
const SPOKEN_A_DAY_AT_MOST = 12;

const length = /** @type {HTMLSelectElement} */ (byId("pause-length"));
const room = /** @type {HTMLSelectElement} */ (byId("week-room"));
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

/** @param {number} day */
const isChanged = (day) => allRooms().some(({ name, changes }) =>
  (room.hidden || name === room.value) && changes.some((change) => change.day === dateOf(day)));

/** @param {number} day */
function dayButton(day) {
  const name = `Change the hours of ${day ? dayName(day, { weekday: "long" }) : "today"}`;
  const button = make("button", { id: `day-${day}`, "aria-haspopup": "dialog", "aria-label": name });
  button.onclick = () => openDay(day, room.hidden ? undefined : room.value).catch(complain);
  return button;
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
  return make("li", {},
    make("span", { class: isChanged(day) ? "day changed" : "day" }, day ? dayName(day, { weekday: "short" }) : "Today"),
    track, make("span", { class: "unseen" }, spoken || "no run"), schedule.hours.length > 0 && dayButton(day));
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
      Array.from({ length: DAYS }, (_, day) => isChanged(day)).includes(true) && make("li", {}, "* changed"),
      hours.length > 0 && make("li", {}, "Tap a day to change its hours."),
      schedule.more && make("li", {}, `Runs after ${moment(runs[runs.length - 1].time)} are not drawn.`)),
    make("ol", { class: "coming", "aria-label": "Next runs" }, ...runs.slice(0, COMING_SHOWN).map((run) =>
      make("li", {}, make("span", { class: "name" }, run.scene),
        make("span", { class: "soft" }, (isHeld(run.time) ? "held · " : "") + moment(run.time))))),
  ];
}

/** A site with many rooms is drawn one room at a time. @param {Schedule} schedule */
function chooseRoom(schedule) {
  const names = allRooms().map(({ name }) => name);
  room.hidden = schedule.hours.length <= LANES_AT_MOST;
  if (room.hidden) return;
  if (names.length !== room.length || names.some((name, position) => room.options[position].value !== name)) {
    const before = room.value;
    room.replaceChildren(...names.map((name) => new Option(name, name, false, name === before)));
  }
  schedule.hours = schedule.hours.filter((hours) => hours.room === room.value);
}

/** @param {AbortSignal} [signal] */
export async function refreshWeek(signal) {
  const own = ++fetches;
  /** @type {[Schedule, {rooms: import("./api.js").Room[]}]} */
  const [schedule, { rooms }] =
    await Promise.all([ask("GET", "schedule?limit=1000", undefined, signal), ask("GET", "hours", undefined, signal)]);
  setNow(schedule.now);
  if (own !== fetches) return;
  showRooms(rooms);
  chooseRoom(schedule);
  const focused = byId("week").querySelector(":focus")?.id;
  const isEmpty = schedule.runs.length === 0 && schedule.hours.length === 0;
  byId("week").replaceChildren(...(isEmpty ? [make("p", { class: "empty" }, "Nothing is scheduled this week.")]
    : picture(schedule)));
  if (focused) document.getElementById(focused)?.focus({ preventScroll: true });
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

room.onchange = () => refreshWeek().catch(complain);
byId("pause").onclick = () =>
  (isPaused ? ask("DELETE", "schedule/pause") : ask("PUT", "schedule/pause", { for: length.value })).catch(complain);
