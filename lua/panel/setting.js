// One row of settings: it reads its item, and writes what a person chooses.

import { ask, codeOf, messageOf, path } from "./api.js";
import { controlFor } from "./controls.js";
import { make, setText } from "./dom.js";
import { label, sentence } from "./words.js";

/** @param {string} device @param {import("./api.js").Item} item */
export function createSetting(device, item) {
  const route = path`devices/${device}/items/${item.name}`;
  const control = controlFor(item, write);
  const fields = make("fieldset", { role: "presentation" }, control.element);
  const note = make("span", { class: "note" });
  const problem = make("p", { class: "problem", role: "alert" });
  const element = make("div", { class: "setting", "data-kind": item.access === "r" ? "readout" : item.kind },
    make("span", { class: "setting-name" }, label(item.name), note), fields, problem);
  /** @type {unknown} the last that the projector held */
  let held;
  /** @type {unknown} the newest choice that has yet to be sent */
  let wanted;
  let isWriting = false;
  let writes = 0;
  fields.disabled = item.access !== "w";

  /** @param {unknown} value */
  function show(value) {
    if (isWriting) return;
    held = value;
    control.show(value);
    fields.disabled = false;
    setText(note, "");
  }

  /** @param {string} [why] */
  function disable(why = "") {
    fields.disabled = true;
    setText(note, why);
  }

  /** @param {AbortSignal} signal */
  async function read(signal) {
    const before = writes;
    try {
      const value = item.access === "w" ? undefined : (await ask("GET", route, undefined, signal)).value;
      if (value === undefined) fields.disabled = false;
      // Neither a write since then nor what a person is typing is overwritten.
      else if (writes === before && (value !== held || fields.disabled)) show(value);
    } catch (error) {
      if (!signal.aborted) disable(codeOf(error) === "not_applicable" ? "Not available now" : "Could not be read");
    }
  }

  /**
   * One write is under way at a time, and only the newest choice follows it.
   * @param {unknown} value
   */
  async function write(value) {
    wanted = value;
    writes++;
    if (isWriting) return;
    isWriting = true;
    element.setAttribute("aria-busy", "true");
    while (wanted !== undefined) {
      const body = { value: wanted };
      wanted = undefined;
      try {
        held = (await ask("PUT", route, body)).value;
        setText(problem, "");
      } catch (error) {
        if (codeOf(error) !== "superseded") setText(problem, sentence(messageOf(error)));
      }
    }
    isWriting = false;
    element.removeAttribute("aria-busy");
    if (held !== undefined) control.show(held);
  }

  return { name: item.name, element, read, show, disable };
}
