// A large button for each scene, which shows how its latest run stands.

import { ask, messageOf, path } from "./api.js";
import { byId, icon, lastingList, make, setIcon, setText } from "./dom.js";
import { speak } from "./notices.js";
import { isActive, lookOf, newestFirst, noteRuns, stopRun, watchRuns } from "./runs.js";
import { failureText, moment, sentence, stepText } from "./words.js";

/** @typedef {import("./api.js").Scene} Scene */
/** @typedef {import("./api.js").Run} Run */

const SUCCESS_SHOWN_MS = 4000;

/** @type {Scene[]} */
let scenes = [];
/** @type {Run[]} */
let runs = [];
let serial = 0;

/** @param {Run} run */
function describe(run) {
  if (isActive(run)) return run.doing ? stepText(run.doing) : `${lookOf(run).word}…`;
  const outcome = `${lookOf(run).word} · ${moment(run.started)}`;
  return run.status === "failed" && run.error ? `${outcome} · ${failureText(run.error)}` : outcome;
}

/** @param {Scene} scene */
function createTile({ name }) {
  const badge = make("span", { class: "badge" });
  const status = make("span", { class: "scene-status", id: `scene-status-${++serial}` });
  const start = make("button", { class: "scene-start", "aria-describedby": status.id },
    badge, make("span", { class: "scene-name" }, name));
  const stop = make("button", { class: "round scene-stop", "aria-label": `Stop ${name}` }, icon("stop"));
  const element = make("li", { class: "card scene" }, start, status, stop);
  let refusal = "";
  let newsUntil = 0;
  let wasActive = false;
  const own = () => runs.filter((run) => run.scene === name);

  function update() {
    const run = own().find((each) => each.status === "running") ?? own().find(isActive) ?? own()[0];
    const isBusy = run !== undefined && isActive(run);
    if (wasActive && !isBusy) {
      newsUntil = performance.now() + SUCCESS_SHOWN_MS;
      setTimeout(update, SUCCESS_SHOWN_MS + 50);
    }
    if (wasActive !== isBusy) refusal = "";
    wasActive = isBusy;
    const isNews = run && (isBusy || lookOf(run).tone === "bad" || performance.now() < newsUntil);
    element.dataset.tone = refusal ? "bad" : isNews ? lookOf(run).tone : "idle";
    setIcon(badge, refusal ? "alert" : isNews ? lookOf(run).icon : "play");
    setText(status, refusal || (run ? describe(run) : ""));
    if (!isBusy && document.activeElement === stop) start.focus();
    stop.hidden = !isBusy;
  }

  start.onclick = async () => {
    try {
      refusal = "";
      const run = await ask("POST", path`scenes/${name}`);
      if (!runs.some((each) => each.id === run.id)) noteRuns([run]);
    } catch (error) {
      refusal = sentence(messageOf(error));
      speak(refusal);
    }
    update();
  };
  stop.onclick = () => own().filter(isActive).forEach(stopRun);
  return { element, update };
}

const showTiles = lastingList(byId("scenes"), (/** @type {Scene} */ scene) => scene.name, createTile);

/** @param {Scene[]} [list] the same as before, by default */
export function showScenes(list = scenes) {
  scenes = list;
  runs = newestFirst();
  byId("scenes-section").hidden = byId("scenes-link").hidden = scenes.length === 0;
  showTiles(scenes);
}

watchRuns(showScenes);
