// Builds elements. Text only ever becomes text nodes, so no name can be taken for markup.

const SVG = "http://www.w3.org/2000/svg";
const ICONS = {
  play: "M9 6.5v11l9-5.5z",
  stop: "M7.5 7.5h9v9h-9z",
  busy: "M12 4a8 8 0 1 1-8 8",
  done: "M5.5 12.5l4.5 4.5 8.5-9.5",
  alert: "M12 6v7.5M12 17.8v.2",
  dash: "M7 12h10",
  power: "M12 3.5v8M7.3 6.5a7.5 7.5 0 1 0 9.4 0",
  close: "M6.5 6.5l11 11M17.5 6.5l-11 11",
  up: "M6 15l6-6 6 6",
  down: "M6 9l6 6 6-6",
  left: "M15 6l-6 6 6 6",
  right: "M9 6l6 6-6 6",
};

/** @typedef {keyof typeof ICONS} IconName */

/** @param {string} id */
export const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, string | number | undefined>} [attributes]
 * @param {(Node | string | false | null | undefined)[]} children
 */
export function make(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== undefined) element.setAttribute(name, String(value));
  }
  for (const child of children) if (child) element.append(child);
  return element;
}

/** @param {IconName} name */
export function icon(name) {
  const svg = document.createElementNS(SVG, "svg");
  svg.setAttribute("viewBox", "0 0 24 24");
  svg.setAttribute("aria-hidden", "true");
  svg.setAttribute("class", `icon icon-${name}`);
  svg.appendChild(document.createElementNS(SVG, "path")).setAttribute("d", ICONS[name]);
  return svg;
}

/**
 * Leaves the same icon alone, so that it goes on turning.
 * @param {Element} holder
 * @param {IconName} name
 */
export function setIcon(holder, name) {
  if (!holder.querySelector(`.icon-${name}`)) holder.replaceChildren(icon(name));
}

/**
 * Leaves the same text alone, so that a screen reader does not repeat it.
 * @param {Element} element
 * @param {string} text
 */
export function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

/**
 * A list whose elements last from one showing to the next, and so keep the focus.
 * @template Entry
 * @param {HTMLElement} parent
 * @param {(entry: Entry) => string | number} keyOf
 * @param {(entry: Entry) => {element: HTMLElement, update: (entry: Entry) => void}} create
 * @returns {(entries: Entry[]) => void}
 */
export function lastingList(parent, keyOf, create) {
  /** @type {Map<string | number, ReturnType<typeof create>>} */
  let views = new Map();
  return (entries) => {
    const older = views;
    views = new Map(entries.map((entry) => [keyOf(entry), older.get(keyOf(entry)) ?? create(entry)]));
    for (const [key, view] of older) if (!views.has(key)) view.element.remove();
    [...views.values()].forEach((view, position) => {
      view.update(entries[position]);
      if (parent.children[position] !== view.element) parent.insertBefore(view.element, parent.children[position]);
    });
  };
}
