// Changes one day's hours.

import { ask, messageOf, path } from "./api.js";
import { byId, icon, make, setText } from "./dom.js";
import { toast } from "./notices.js";
import { clock, dateOf, dayName, sentence } from "./words.js";

/** @typedef {import("./api.js").RoomDay} RoomDay */

const dialog = /** @type {HTMLDialogElement} */ (byId("day"));
const choice = /** @type {HTMLSelectElement} */ (byId("day-room"));
const [from, to] = ["day-from", "day-to"].map((id) => /** @type {HTMLInputElement} */ (byId(id)));

/** @type {RoomDay[]} */
let rooms = [];
let day = 0;
let date = "";

/** @param {RoomDay["spans"]} spans */
const spansText = (spans) => spans.map((span) => `${clock(span.from)}–${clock(span.to)}`).join(", ") || "closed";

/** @returns {RoomDay[]} the last choice is every room */
const chosen = () => (rooms[choice.selectedIndex] ? [rooms[choice.selectedIndex]] : rooms);

function showChosen() {
  const list = chosen();
  const spans = list[0].spans.length ? list[0].spans : list[0].usual;
  from.value = spans.length ? clock(spans[0].from) : "";
  to.value = spans.length ? clock(spans[spans.length - 1].to) : "";
  setText(byId("day-state"), list.length > 1 ? "A change is for every room, also one that is usually closed then."
    : sentence(spansText(list[0].spans)) + (list[0].changed ? ` · usually ${spansText(list[0].usual)}` : ", as usual"));
  setText(byId("day-problem"), "");
  byId("day-usual").hidden = !list.some((room) => room.changed);
}

/** @param {"PUT" | "DELETE"} method @param {object} [body] */
async function change(method, body) {
  const [room, other] = chosen();
  try {
    const answer = await ask(method, `hours/${date}${other ? "" : path`?room=${room.name}`}`, body);
    dialog.close();
    const hours = other && method === "DELETE" ? "as usual" : spansText(answer.rooms[0].spans);
    toast(`${byId("day-title").textContent}, ${other ? "every room" : room.name}: ${hours}`);
  } catch (error) {
    setText(byId("day-problem"), sentence(messageOf(error)));
  }
}

/** @param {number} days from today @param {string} [name] of the room to begin with; the last one by default */
export async function openDay(days, name = rooms[choice.selectedIndex]?.name) {
  const asked = dateOf(days);
  ({ rooms } = await ask("GET", `hours/${asked}`));
  [day, date] = [days, asked];
  setText(byId("day-title"), dayName(days, { weekday: "long", day: "numeric", month: "long" }));
  choice.replaceChildren(...rooms.map((room) => make("option", {}, room.name)), make("option", {}, "Every room"));
  choice.selectedIndex = Math.max(0, rooms.findIndex((room) => room.name === name));
  byId("day-rooms").hidden = rooms.length === 1;
  showChosen();
  if (!dialog.open) dialog.showModal();
}

export const closeDay = () => dialog.close();

choice.onchange = showChosen;
byId("day-form").onsubmit = (event) => {
  event.preventDefault();
  change("PUT", { from: from.value, to: to.value });
};
byId("day-closed").onclick = () => change("PUT", { closed: true });
byId("day-usual").onclick = () => change("DELETE");
byId("day-close").append(icon("close"));
byId("day-close").onclick = closeDay;
dialog.addEventListener("pointerdown", (event) => event.target === dialog && closeDay());
// The chart may have been drawn anew meanwhile, with another button for this day.
dialog.addEventListener("close", () => document.getElementById(`day-${day}`)?.focus());
