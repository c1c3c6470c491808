// A remote control, made of the keys that the model has.

import { ask, messageOf, path } from "./api.js";
import { icon, make, setText } from "./dom.js";
import { label, sentence } from "./words.js";

const ARROWS = /** @type {const} */ (["up", "left", "right", "down"]);
const PLACED = [...ARROWS, "enter", "menu"];

/** @param {string} device @param {string[]} keys */
export function createRemote(device, keys) {
  const problem = make("p", { class: "problem", role: "alert" });
  // Presses go one after another, because requests side by side may overtake each other.
  let presses = Promise.resolve();
  let round = 0;

  /** @param {string} key @param {Node | string} [face] */
  function button(key, face) {
    if (!keys.includes(key)) return null;
    const element = make("button", { class: "button", "data-key": key, "aria-label": face && key !== "enter"
      ? label(key) : undefined }, face ?? label(key));
    element.onclick = () => {
      const own = round;
      presses = presses.then(async () => {
        if (own !== round) return;
        try {
          await ask("POST", path`devices/${device}/keys/${key}`);
          setText(problem, "");
        } catch (error) {
          round++; // Those behind a failed press would land in the wrong menu.
          setText(problem, sentence(messageOf(error)));
        }
      });
    };
    return element;
  }

  const others = keys.filter((key) => !PLACED.includes(key)).map((key) => button(key));
  const pad = keys.includes("up") && make("div", { class: "pad", role: "group", "aria-label": "Menu keys" },
    ...ARROWS.map((key) => button(key, icon(key))), button("enter", "OK"));
  return make("div", { class: "remote" }, pad, button("menu"), problem,
    others.length > 0 && make("details", { open: pad ? undefined : "" },
      make("summary", {}, "All keys", icon("down")), make("div", { class: "keys" }, ...others)));
}
