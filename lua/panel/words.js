// The daemon's names, values and times, as people read them. Times are the site's, wherever the browser is.

const CAPITALS = /^(hdmi|dvi|rgb|tv|pc|av|nr|mpeg|ip|mac|dhcp|dns|apa|ntsc|pal|dci|ir|nvm|rom|usb|bt|[23]d)(\d*)$/;
const SHORTENED = new Map([["brt", "bright"], ["cine", "cinema"], ["ref", "reference"]]);
const DAY_MS = 86400000;

let today = "";

/** @param {string} now by the site's clock */
export function setNow(now) {
  today = now.slice(0, 10);
}

/** @param {string} text */
export const sentence = (text) => text.charAt(0).toUpperCase() + text.slice(1);

/** @param {string} name of an item, key or value: "hdmi1_dynamic_range" gives "HDMI 1 dynamic range" */
export function label(name) {
  const spell = (/** @type {string} */ word) => SHORTENED.get(word)
    ?? word.replace(CAPITALS, (_, letters, digits) => `${letters.toUpperCase()} ${digits}`.trim());
  return sentence(name.split("_").map((word) => (/^[a-z]$/.test(word) ? word.toUpperCase() : spell(word))).join(" "));
}

/** @param {unknown} value */
export function valueText(value) {
  if (typeof value === "boolean") return value ? "On" : "Off";
  if (Array.isArray(value)) return value.map(label).join(", ") || "None";
  return typeof value === "object" ? JSON.stringify(value) : String(value);
}

/** @param {string} time in ISO 8601 */
export const clock = (time) => time.slice(11, 16);

/** @param {string} time @returns {number} days from the start of the site's today, with the time as the fraction */
export const daysFromToday = (time) => (Date.parse(`${time.slice(0, 19)}Z`) - Date.parse(today)) / DAY_MS;

/** @param {number} days from today @returns {string} such as 2027-01-05 */
export const dateOf = (days) => new Date(Date.parse(today) + days * DAY_MS).toISOString().slice(0, 10);

/** @param {number} days from today @param {Intl.DateTimeFormatOptions} form */
export const dayName = (days, form) =>
  new Date(Date.parse(today) + days * DAY_MS).toLocaleDateString("en-GB", { ...form, timeZone: "UTC" });

/** @param {string} time @returns {string} such as "14:05", "tomorrow 09:45" or "3 Mar 18:00" */
export function moment(time) {
  const days = Math.floor(daysFromToday(time));
  const near = { "-1": "yesterday", 0: "", 1: "tomorrow" }[days];
  const day = near ?? dayName(days, days > 0 && days < 7 ? { weekday: "short" } : { day: "numeric", month: "short" });
  return `${day} ${clock(time)}`.trim();
}

/** @param {number} seconds */
export function duration(seconds) {
  if (seconds < 0.1) return `${Math.ceil(seconds * 1000)} ms`;
  if (seconds < 120) return `${seconds.toFixed(seconds < 10 ? 1 : 0)} s`;
  const minutes = Math.round(seconds / 60);
  return minutes < 120 ? `${minutes} min` : `${Math.floor(minutes / 60)} h ${minutes % 60} min`.replace(" 0 min", "");
}

/** @param {import("./api.js").Failure} failure */
export const failureText = (failure) => (failure.device ? `${failure.device}: ` : "") + failure.message;

/** @param {string} text of a step, such as "hall: input hdmi1" */
export const stepText = (text) => text.replace(/(: )([^:]*)$/, (_, colon, rest) => colon + rest.replaceAll("_", " "));
