// What lies behind a projector's card: its settings by group, and its remote control.

import { ask, messageOf, path } from "./api.js";
import { conditionOf, isOn } from "./condition.js";
import { byId, icon, make, setText } from "./dom.js";
import { createRemote } from "./remote.js";
import { showService } from "./service.js";
import { createSetting } from "./setting.js";
import { label, sentence } from "./words.js";

/** @typedef {import("./api.js").Device} Device */
/** @typedef {import("./api.js").Item} Item */

const FIRST_GROUPS = ["picture", "remote", "setup", "screen"];
const LAST_GROUPS = ["service", "status"];
const FIRST_ITEMS = ["input", "preset", "picture_mute"];
// The daemon polls few items, so the rest are read again while somebody looks at them.
const READ_AGAIN_MS = 10000;

const sheet = /** @type {HTMLDialogElement} */ (byId("sheet"));
const [tabs, page] = [byId("tabs"), byId("tab-page")];
const notice = make("p", { class: "notice" });

/** @type {Device | null} */
let device = null;
/** @type {ReturnType<typeof createSetting>[]} */
let settings = [];
let group = "";
let opening = 0;
let reading = new AbortController();

async function readSettings() {
  reading.abort();
  const { signal } = reading = new AbortController();
  if (!device) return;
  const isReadable = isOn(device) || (device.online && ["status", "network"].includes(group));
  const trouble = device.error;
  setText(notice, trouble ? sentence(trouble.message)
    : isReadable || group === "remote" ? "" : "These settings can be changed while the projector is on.");
  for (const setting of settings) {
    if (signal.aborted) return;
    if (isReadable) await setting.read(signal);
    else setting.disable();
  }
  setTimeout(() => signal.aborted || readSettings(), READ_AGAIN_MS);
}

/** @param {Item} item */
const groupOf = (item) => (FIRST_ITEMS.includes(item.name) ? "picture" : item.group);

/** @param {string} name @param {{items: Item[], keys: string[]}} offer */
function showTabs(name, { items, keys }) {
  const shown = [
    ...FIRST_ITEMS.flatMap((first) => items.filter((item) => item.name === first)),
    ...items.filter((item) => item.name !== "power" && !FIRST_ITEMS.includes(item.name)),
  ];
  const present = new Set([...shown.map(groupOf), ...(keys.length ? ["remote"] : [])]);
  const groups = [...new Set([...FIRST_GROUPS, ...[...present].filter((each) => !LAST_GROUPS.includes(each)),
    ...LAST_GROUPS])].filter((each) => present.has(each));
  const buttons = groups.map((each, position) => make("button", { role: "tab", id: `tab-${position}` }, label(each)));

  /** @param {number} chosen */
  function choose(chosen) {
    group = groups[chosen];
    buttons.forEach((button, position) => {
      button.setAttribute("aria-selected", String(position === chosen));
      button.tabIndex = position === chosen ? 0 : -1;
    });
    settings = shown.filter((item) => groupOf(item) === group).map((item) => createSetting(name, item));
    page.setAttribute("aria-labelledby", buttons[chosen].id);
    page.replaceChildren(notice, ...(group === "remote" ? [createRemote(name, keys)] : []),
      ...settings.map((setting) => setting.element));
    page.scrollTop = 0;
    readSettings();
  }

  buttons.forEach((button, position) => {
    button.onclick = () => choose(position);
    button.onkeydown = (event) => {
      const next = { ArrowLeft: position - 1, ArrowRight: position + 1, Home: 0, End: -1 }[event.key];
      if (next === undefined) return;
      event.preventDefault();
      choose((next + buttons.length) % buttons.length);
      buttons[(next + buttons.length) % buttons.length].focus();
    };
  });
  tabs.replaceChildren(...buttons);
  if (buttons.length) choose(0);
}

/** @param {Device} latest */
function showState(latest) {
  device = latest;
  showService(latest);
  const { word, detail } = conditionOf(latest);
  setText(byId("sheet-state"), [latest.model_name, word, detail].filter(Boolean).join(" · "));
}

/** @param {Device} chosen */
export async function openSheet(chosen) {
  const own = ++opening;
  setText(byId("sheet-title"), chosen.name);
  showState(chosen);
  settings = [];
  tabs.replaceChildren();
  page.replaceChildren();
  if (!sheet.open) sheet.showModal();
  try {
    const offer = await ask("GET", path`devices/${chosen.name}`);
    if (own === opening) showTabs(chosen.name, offer);
  } catch (error) {
    if (own === opening) page.replaceChildren(make("p", { class: "notice" }, sentence(messageOf(error))));
  }
}

export function closeSheet() {
  opening++;
  device = null;
  reading.abort();
  sheet.close();
}

/** @param {Device[]} devices */
export function followDevices(devices) {
  const before = device;
  if (!before) return;
  const latest = devices.find((each) => each.name === before.name);
  if (!latest) return closeSheet();
  if (latest.model_name !== before.model_name) return void openSheet(latest);
  showState(latest);
  // Values belong to an input and a preset.
  const situation = (/** @type {Device} */ { online, state }) =>
    [online, state.power, state.input, state.preset].join();
  if (situation(latest) !== situation(before)) readSettings();
}

/** @param {{device: string, item: string, value: unknown}} change */
export function noteChange(change) {
  if (change.device === device?.name) settings.find((setting) => setting.name === change.item)?.show(change.value);
}

byId("sheet-close").append(icon("close"));
byId("sheet-close").onclick = closeSheet;
sheet.addEventListener("close", () => sheet.open || closeSheet());
sheet.addEventListener("pointerdown", (event) => event.target === sheet && closeSheet());
