// Short messages: for everybody, or for a screen reader only.

import { messageOf } from "./api.js";
import { byId, make } from "./dom.js";
import { sentence } from "./words.js";

const TOAST_MS = 8000;
let timer = 0;

/** @param {string} text */
export function toast(text) {
  clearTimeout(timer);
  byId("toast").replaceChildren(make("p", {}, text));
  timer = setTimeout(() => byId("toast").replaceChildren(), TOAST_MS);
}

/** @param {unknown} error */
export const complain = (error) => toast(sentence(messageOf(error)));

/** @param {string} text */
export function speak(text) {
  byId("spoken").textContent = text;
}
