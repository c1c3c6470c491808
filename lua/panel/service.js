// The switch on a projector's sheet that takes it out of service.

import { ask, path } from "./api.js";
import { byId, setText } from "./dom.js";
import { complain } from "./notices.js";
import { moment } from "./words.js";

const input = /** @type {HTMLInputElement} */ (byId("in-service"));

/** @param {import("./api.js").Device} device */
export function showService(device) {
  const end = device.disabled_until ? ` until ${moment(device.disabled_until)}` : "";
  input.checked = !device.disabled;
  setText(byId("service-note"), device.disabled ? `Rooms and groups leave it as it is${end}. It raises no alert.` : "");
  input.onchange = () => ask(input.checked ? "DELETE" : "PUT", path`devices/${device.name}/disabled`).catch((error) => {
    input.checked = !input.checked;
    complain(error);
  });
}
