// A card for each projector.

import { ask, path } from "./api.js";
import { conditionOf, hidesPower, isOn } from "./condition.js";
import { byId, icon, lastingList, make, setText } from "./dom.js";
import { complain } from "./notices.js";
import { followDevices, openSheet } from "./sheet.js";
import { label } from "./words.js";

/** @typedef {import("./api.js").Device} Device */

/** @type {Device[]} */
let devices = [];

/** @param {Device} device */
function createCard(device) {
  const name = make("button", { class: "device-open", "aria-haspopup": "dialog" },
    make("span", {}, device.name), make("span", { class: "unseen" }, ": settings"), icon("right"));
  const power = make("button", { class: "round power" }, icon("power"));
  const word = make("strong");
  const detail = make("span", { class: "soft" });
  const facts = make("p", { class: "facts" });
  const faults = make("p", { class: "problem" });
  const element = make("li", { class: "card device" },
    make("h3", {}, name), power, make("p", { class: "condition" }, word, " ", detail), faults, facts);
  let opposite = "on";

  name.onclick = () => openSheet(device);
  power.onclick = () =>
    ask("PUT", path`devices/${device.name}/items/power?wait=false`, { value: opposite }).catch(complain);

  /** @param {Device} latest */
  function update(latest) {
    device = latest;
    const { state } = device;
    const condition = conditionOf(device);
    const mayBeLit = hidesPower(device) || (device.online && (state.power === "on" || state.power === "warming"));
    opposite = (device.wanted_power ? device.wanted_power === "on" : mayBeLit) ? "off" : "on";
    power.setAttribute("aria-label", `Switch ${opposite} ${device.name}`);
    power.title = `Switch ${opposite}`;
    element.dataset.tone = condition.tone;
    element.classList.toggle("changing", condition.isChanging === true);
    element.classList.toggle("faulty", Boolean(state.faults?.length));
    setText(word, condition.word);
    setText(detail, condition.detail);
    setText(faults, state.faults?.length ? `Fault: ${state.faults.map(label).join(", ")}` : "");
    element.classList.toggle("disabled", device.disabled);
    setText(facts, device.disabled ? "Out of service" : state.lamp_hours === undefined ? device.model_name
      : `Lamp ${Math.round(state.lamp_hours).toLocaleString("en")} h`);
  }
  return { element, update };
}

const showCards = lastingList(byId("devices"), (/** @type {Device} */ device) => device.name, createCard);

function summary() {
  const troubled =
    devices.filter(({ disabled, online, state }) => !disabled && (online === false || state.faults?.length)).length;
  return `${devices.filter(isOn).length} of ${devices.length} on`
    + (troubled ? ` · ${troubled} ${troubled === 1 ? "needs" : "need"} attention` : "");
}

/** @param {Device[]} [list] the same as before, by default */
export function showDevices(list = devices) {
  devices = list;
  showCards(devices);
  setText(byId("devices-summary"), devices.length ? summary() : "This site has none.");
  followDevices(devices);
}

/** @param {Device} device */
export function noteDevice(device) {
  showDevices(devices.map((each) => (each.name === device.name ? device : each)));
}
