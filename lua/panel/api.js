// Requests to the daemon, and the shapes of its answers.

/**
 * @typedef {{code: string, message: string, device?: string, item?: string}} Failure
 * @typedef {{power?: string, input?: string, preset?: string, picture_mute?: boolean, faults?: string[],
 *   lamp_hours?: number}} State
 * @typedef {{name: string, model_name: string, online: boolean | null, offline_since: string | null,
 *   error: Failure | null, state: State, wanted_power: string | null, disabled: boolean,
 *   disabled_until: string | null}} Device
 * @typedef {{name: string, kind: string, access: string, group: string, values?: string[], min?: number,
 *   max?: number}} Item
 * @typedef {{text: string, at: number, seconds: number | null, error: string | null}} Step
 * @typedef {{id: number, scene: string, trigger: string, status: string, started: string, seconds: number | null,
 *   doing: string | null, error: Failure | null, reason: string | null, steps?: Step[], steps_left_out?: number}} Run
 * @typedef {{name: string, mode: string, runs: Run[]}} Scene
 * @typedef {{room: string, open: string, close: string, spans: {from: string | null, to: string | null}[]}} Hours
 * @typedef {{now: string, timezone: string, paused: boolean, until: string | null, more: boolean, hours: Hours[],
 *   runs: {time: string, scene: string, trigger: string}[]}} Schedule
 * @typedef {{from: string, to: string}} Span
 * @typedef {{name: string, open: boolean, until: string | null, linger: number | null,
 *   owes: {what: string, since: string, projectors: string[], reason: string | null} | null,
 *   manual: {device: string, until: string | null, lingers: boolean}[], changes: {day: string}[]}} Room
 * @typedef {{name: string, changed: boolean, spans: Span[], usual: Span[]}} RoomDay
 * @typedef {{kind: string, subject: string, text: string, since: string}} Alert
 * @typedef {{lamp_hours_limit: number | null, projectors: {name: string, lamp_hours: number | null, hours_lit: number,
 *   starts: number, hours_unreachable: number, lamp_due: string | null}[]}} Usage
 */

const TOKEN_KEY = "projector.token";

export class Refusal extends Error {
  /** @param {Failure} failure */
  constructor(failure) {
    super(failure.message);
    this.code = failure.code;
  }
}

// A browser may forbid storage. The token then lasts as long as the page.
let token = "";
try {
  token = localStorage.getItem(TOKEN_KEY) ?? "";
} catch { /* See above. */ }

export const hasToken = () => token !== "";

/** @param {string} text empty forgets it */
export function useToken(text) {
  token = text;
  try {
    if (text) localStorage.setItem(TOKEN_KEY, text);
    else localStorage.removeItem(TOKEN_KEY);
  } catch { /* See above. */ }
}

/**
 * A tag for paths that hold names. A browser would resolve the name "..", so it gets an underscore, which the daemon
 * ignores in names.
 * @param {TemplateStringsArray} parts
 * @param {(string | number)[]} names
 */
export function path(parts, ...names) {
  return String.raw(parts, ...names.map((name) => encodeURIComponent(name).replace(/^\.+$/, "_$&")));
}

/**
 * Throws a Refusal unless the daemon agrees.
 * @param {string} method
 * @param {string} route
 * @param {object} [body]
 * @param {AbortSignal} [signal]
 */
export async function send(method, route, body, signal) {
  /** @type {Record<string, string>} */
  const headers = {};
  if (token) headers.Authorization = `Bearer ${token}`;
  if (body) headers["Content-Type"] = "application/json";
  const response = await fetch(`api/v1/${route}`, { method, headers, body: body && JSON.stringify(body), signal })
    .catch(() => {
      throw new Refusal({ code: "no_contact", message: "the controller did not answer" });
    });
  if (response.ok) return response;
  const answer = await response.json().catch(() => null);
  throw new Refusal(answer?.error ?? { code: "no_contact", message: `the controller answered ${response.status}` });
}

/** @type {(...words: Parameters<typeof send>) => Promise<any>} */
export const ask = async (...words) => (await send(...words)).json();

/** @param {unknown} error */
export const codeOf = (error) => (error instanceof Refusal ? error.code : "");

/** @param {unknown} error */
export const messageOf = (error) => (error instanceof Error ? error.message : String(error));
