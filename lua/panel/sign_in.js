// Asks for the token. A wall tablet may bring it in its address instead, as #token=…

import { hasToken, useToken } from "./api.js";
import { byId, setText } from "./dom.js";

const form = byId("sign-in");
const input = /** @type {HTMLInputElement} */ (byId("token"));

/** @param {string} text */
function take(text) {
  if (!/^[ -~]+$/.test(text.trim())) return false; // No header could carry it.
  useToken(text.trim());
  return true;
}

export function takeTokenFromAddress() {
  const given = new URLSearchParams(location.hash.slice(1).replaceAll("+", "%2B")).get("token");
  if (given === null) return;
  take(given);
  history.replaceState(null, "", location.pathname);
}

/** @returns {Promise<void>} settles when there is a token to try */
export function askForToken() {
  setText(byId("token-problem"), hasToken() ? "That token was not accepted." : "");
  useToken("");
  form.hidden = false;
  input.focus();
  input.select();
  return new Promise((resolve) => {
    form.onsubmit = (event) => {
      event.preventDefault();
      const isTaken = take(input.value);
      setText(byId("token-problem"), isTaken ? "" : "A token has only plain letters, digits and signs.");
      if (isTaken) resolve();
    };
  });
}

export function hideSignIn() {
  form.hidden = true;
  input.value = "";
  byId("lock").hidden = !hasToken();
}

byId("lock").onclick = () => {
  useToken("");
  location.reload();
};
