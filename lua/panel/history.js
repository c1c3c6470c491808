// The runs, newest first, each with its steps.

import { ask } from "./api.js";
import { byId, icon, lastingList, make, setIcon, setText } from "./dom.js";
import { complain } from "./notices.js";
import { isActive, lookOf, newestFirst, noteRuns, stopRun, watchRuns } from "./runs.js";
import { duration, failureText, moment, sentence, stepText } from "./words.js";

/** @typedef {import("./api.js").Run} Run */

const PAGE = 7;
/** @type {Record<string, string>} */
const TRIGGERS = { http: "panel or API", hours: "opening hours", mqtt: "MQTT" };

let shown = PAGE;

/** @param {Run} run */
function stepsOf({ steps = [], steps_left_out: leftOut, error, reason }) {
  const why = error ? failureText(error) : reason;
  const rows = steps.map((step) => make("li", { class: step.error ? "failed" : undefined },
    make("span", { class: "name" }, stepText(step.text)),
    make("span", { class: "soft" }, step.error?.replaceAll("_", " ")
      ?? (step.seconds === null ? "under way" : duration(step.seconds)))));
  return make("div", { class: "steps" },
    rows.length ? make("ol", {}, ...rows) : !why && make("p", { class: "soft" }, "No steps."),
    leftOut ? make("p", { class: "soft" }, `${leftOut} steps in the middle are left out.`) : null,
    why && make("p", { class: "why" }, sentence(why)));
}

/** @param {Run} run */
function createRow(run) {
  const badge = make("span", { class: "badge" });
  const outcome = make("span", { class: "soft" });
  const time = make("span", { class: "soft when" });
  const body = make("div");
  const details = make("details", {}, make("summary", {}, badge,
    make("span", { class: "run-title" }, make("span", { class: "name" }, run.scene), outcome),
    time, icon("down")), body);
  const stop = make("button", { class: "button", "aria-label": `Stop run ${run.id} of ${run.scene}` }, "Stop");
  const element = make("li", { class: "run-row" }, details, stop);
  let fetches = 0;

  // Events bring no steps.
  async function showSteps() {
    if (!details.open) return;
    const own = ++fetches;
    const whole = run.steps && !isActive(run) ? run : await ask("GET", `runs/${run.id}`).catch(complain);
    if (whole && own === fetches) body.replaceChildren(stepsOf(whole));
  }

  /** @param {Run} latest */
  function update(latest) {
    const [look, isNew] = [lookOf(latest), latest !== run];
    run = latest;
    element.dataset.tone = look.tone;
    setIcon(badge, look.icon);
    const took = run.seconds === null || run.status === "skipped" ? ""
      : ` ${run.status === "done" ? "in" : "after"} ${duration(run.seconds)}`;
    setText(outcome, `${look.word}${took} · ${run.trigger.replace(/^[^,]*/, (who) => TRIGGERS[who] ?? who)}`);
    setText(time, moment(run.started));
    if (!isActive(run) && document.activeElement === stop) details.querySelector("summary")?.focus();
    stop.hidden = !isActive(run);
    if (isNew) showSteps();
  }

  details.ontoggle = showSteps;
  stop.onclick = () => stopRun(run);
  return { element, update };
}

const showRows = lastingList(byId("runs"), (/** @type {Run} */ run) => run.id, createRow);

export function showHistory() {
  const runs = newestFirst();
  showRows(runs.filter((run, position) => position < shown || isActive(run)));
  byId("no-runs").hidden = runs.length > 0;
  byId("older").hidden = runs.length <= shown;
}

byId("older").onclick = async () => {
  const before = newestFirst()[shown - 1].id;
  shown += PAGE;
  await ask("GET", `runs?limit=${PAGE + 1}&before=${before}`).then(({ runs }) => noteRuns(runs), complain);
};

watchRuns(showHistory);
