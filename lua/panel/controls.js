// A control for each kind of item.

import { make } from "./dom.js";
import { label, valueText } from "./words.js";

/**
 * @typedef {import("./api.js").Item} Item
 * @typedef {{element: HTMLElement, show: (value: any) => void}} Control
 * @typedef {(item: Item, name: string, change: (value: unknown) => void) => Control} Maker
 */

/** @type {Maker} */
function slider({ min = 0, max = 100 }, name, change) {
  const range = make("input", { type: "range", min, max, value: min, "aria-label": name });
  const number = make("input", { type: "number", min, max, "aria-label": `${name} as a number` });
  /** @param {number} value */
  function show(value) {
    range.value = number.value = String(value);
    range.style.setProperty("--filled", `${(100 * (value - min)) / (max - min)}%`);
  }
  for (const [input, event] of /** @type {const} */ ([[range, "input"], [number, "change"]])) {
    input.addEventListener(event, () => {
      if (input.value === "") return;
      show(input.valueAsNumber);
      change(number.valueAsNumber);
    });
  }
  return { element: make("div", { class: "slider" }, range, number), show };
}

/** @type {Maker} */
function choice({ values = [] }, name, change) {
  const element = make("select", { "aria-label": name }, ...values.map((value) => new Option(label(value), value)));
  element.selectedIndex = -1;
  element.onchange = () => change(element.value);
  /** @param {string} value may be one that the model's table lacks */
  function show(value) {
    if (![...element.options].some((option) => option.value === value)) element.append(new Option(value, value));
    element.value = value;
  }
  return { element, show };
}

/** @type {Maker} */
function toggle(_, name, change) {
  const element = make("input", { type: "checkbox", role: "switch", class: "switch", "aria-label": name });
  element.onchange = () => change(element.checked);
  return { element, show: (value) => { element.checked = value === true; } };
}

/** @type {Maker} */
function text(_, name, change) {
  const element = make("input", { type: "text", "aria-label": name });
  element.onchange = () => change(element.value);
  return { element, show: (value) => { element.value = valueText(value); } };
}

/** @type {Maker} */
function readout({ kind }) {
  const element = make("span", { class: "readout" }, "–");
  return { element, show: (value) => { element.textContent = kind === "enum" ? label(value) : valueText(value); } };
}

/**
 * A value with named parts, which is written whole.
 * @param {Record<string, Maker>} makers
 * @returns {Maker}
 */
const record = (makers) => (item, name, change) => {
  /** @type {Record<string, unknown>} */
  let whole = {};
  const parts = Object.entries(makers).map(([part, maker]) => ({
    part,
    ...maker(item, `${name} ${part}`, (value) => change(whole = { ...whole, [part]: value })),
  }));
  return {
    element: make("div", { class: "parts" }, ...parts.flatMap(({ part, element }) => [
      make("span", { class: "soft" }, label(part)), element,
    ])),
    show(value) {
      whole = value;
      for (const { part, show } of parts) show(value[part]);
    },
  };
};

const curve = record({ reference: choice, high: slider, mid: slider, low: slider });

/** @type {Record<string, Maker>} */
const MAKERS = {
  int: slider,
  enum: choice,
  switch: toggle,
  rgb: record({ red: slider, green: slider, blue: slider }),
  gamma_curve: record({ red: curve, green: curve, blue: curve }),
};

/** @param {Item} item @param {(value: unknown) => void} change */
export function controlFor(item, change) {
  return (item.access === "r" ? readout : MAKERS[item.kind] ?? text)(item, label(item.name), change);
}
