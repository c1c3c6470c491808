// How a projector stands, in a few words.

import { label, moment } from "./words.js";

/** @type {Record<string, {word: string, tone: string}>} */
const POWER = {
  on: { word: "On", tone: "good" },
  off: { word: "Off", tone: "quiet" },
  warming: { word: "Warming up", tone: "warm" },
  cooling: { word: "Cooling down", tone: "busy" },
};

/** @param {import("./api.js").Device} device */
export const isOn = (device) => device.online === true && device.state.power === "on";

/** @param {import("./api.js").Device} device */
export const hidesPower = (device) => device.online === true && !device.state.power && Boolean(device.error);

/**
 * @param {import("./api.js").Device} device
 * @returns {{word: string, tone: string, detail: string, isChanging?: boolean}}
 */
export function conditionOf(device) {
  const { online, offline_since: since, state, wanted_power: wanted } = device;
  if (online === false) {
    const detail = [since && `since ${moment(since)}`, wanted && `trying to switch it ${wanted}`];
    return { word: "Unreachable", tone: "bad", detail: detail.filter(Boolean).join(" · ") };
  }
  const power = POWER[state.power ?? ""];
  if (hidesPower(device)) return { word: "Does not tell its power", tone: "bad", detail: "" };
  if (!power) return { word: "Not heard from yet", tone: "quiet", detail: "" };
  if (state.power === "warming" || state.power === "cooling") {
    const turnsBack = wanted === (state.power === "warming" ? "off" : "on");
    return { ...power, detail: turnsBack ? `then ${wanted}` : "", isChanging: true };
  }
  if (wanted && wanted !== state.power) {
    return { word: `Switching ${wanted}`, tone: wanted === "on" ? "warm" : "busy", detail: "", isChanging: true };
  }
  const detail = [state.input && label(state.input), state.picture_mute && "picture muted"];
  return { ...power, detail: detail.filter(Boolean).join(" · ") };
}
