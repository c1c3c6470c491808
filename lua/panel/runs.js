// The runs that the panel knows of, for the scenes' buttons and the history.

import { ask } from "./api.js";
import { complain, speak } from "./notices.js";

/** @typedef {import("./api.js").Run} Run */

const KEPT_AT_MOST = 500;

/** @type {Record<string, {word: string, tone: string, icon: import("./dom.js").IconName}>} */
const LOOKS = {
  waiting: { word: "Waiting", tone: "busy", icon: "busy" },
  running: { word: "Running", tone: "busy", icon: "busy" },
  done: { word: "Done", tone: "good", icon: "done" },
  failed: { word: "Failed", tone: "bad", icon: "alert" },
  interrupted: { word: "Interrupted", tone: "bad", icon: "alert" },
  cancelled: { word: "Stopped", tone: "quiet", icon: "dash" },
  skipped: { word: "Skipped", tone: "quiet", icon: "dash" },
};

/** @type {Map<number, Run>} */
const known = new Map();
/** @type {(() => void)[]} */
const watchers = [];

/** @param {Run} run */
export const lookOf = (run) => LOOKS[run.status] ?? { word: run.status, tone: "quiet", icon: "dash" };

/** @param {Run} run */
export const isActive = (run) => run.status === "running" || run.status === "waiting";

export const newestFirst = () => [...known.values()].sort((a, b) => b.id - a.id);

/** @param {() => void} watcher */
export const watchRuns = (watcher) => watchers.push(watcher);

/** @param {Run[]} runs @param {boolean} [isFresh] they take the place of all that is known */
export function noteRuns(runs, isFresh) {
  if (isFresh) known.clear();
  for (const run of runs) {
    const before = known.get(run.id);
    // An answer can arrive after a later event.
    if (before && !isActive(before) && isActive(run)) continue;
    if (before && isActive(before) && !isActive(run)) speak(`${run.scene}: ${lookOf(run).word}`);
    known.set(run.id, run);
  }
  for (const run of newestFirst().slice(KEPT_AT_MOST)) if (!isActive(run)) known.delete(run.id);
  for (const watcher of watchers) watcher();
}

/** @param {Run} run */
export const stopRun = (run) => ask("DELETE", `runs/${run.id}`).then((ended) => noteRuns([ended]), complain);
