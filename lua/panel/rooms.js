// How each room stands: open or closed, what it still owes, and what people have taken over.

import { byId, lastingList, make, setText } from "./dom.js";
import { duration, moment } from "./words.js";

/** @typedef {import("./api.js").Room} Room */

/** @type {Room[]} */
let rooms = [];

/** @param {NonNullable<Room["owes"]>} owes */
function debtText({ what, since, projectors, reason }) {
  const causes = [projectors.length > 0 && `it waits for ${projectors.join(", ")}`, reason].filter(Boolean);
  return `Its ${what} of ${moment(since)} is not complete${causes.length ? ": " : ""}${causes.join("; ")}`;
}

/** One line for the projectors that have the same end. @param {Room["manual"]} manual */
function manualTexts(manual) {
  /** @type {Map<string, string[]>} */
  const groups = new Map();
  for (const { device, until, lingers } of manual) {
    const end = !until ? "left so" : `${lingers ? "going off at" : "left so until"} ${moment(until)}`;
    groups.set(end, [...groups.get(end) ?? [], device]);
  }
  return [...groups].map(([end, devices]) => `Switched by hand, and ${end}: ${devices.join(", ")}`);
}

/** @param {Room} first */
function createRow(first) {
  const state = make("span", { class: "pill" });
  const notes = make("ul", { class: "soft" });
  const element = make("li", { class: "room" }, make("h3", { class: "name" }, first.name), state, notes);

  /** @param {Room} room */
  function update(room) {
    element.dataset.tone = room.open ? "good" : "quiet";
    setText(state, (room.open ? "Open" : "Closed") + (room.until ? ` until ${moment(room.until)}` : ""));
    notes.replaceChildren(...[
      room.owes && make("li", { class: "owed" }, debtText(room.owes)),
      ...manualTexts(room.manual).map((text) => make("li", {}, text)),
      room.linger && !room.open && make("li", {}, `What is switched on now goes off after ${duration(room.linger)}`),
    ].filter((note) => note instanceof HTMLElement));
  }
  return { element, update };
}

const showRows = lastingList(byId("rooms"), (/** @type {Room} */ room) => room.name, createRow);

export const allRooms = () => rooms;

/** @param {Room[]} [list] the same as before, by default */
export function showRooms(list = rooms) {
  rooms = list;
  byId("rooms-section").hidden = rooms.length === 0;
  showRows(rooms);
}

/** @param {Room} room */
export function noteRoom(room) {
  showRooms(rooms.map((each) => (each.name === room.name ? room : each)));
}
