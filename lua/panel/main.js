// The panel: takes in the whole site whenever contact begins, and then follows its events.

import { refreshAlerts } from "./alerts.js";
import { ask } from "./api.js";
import { keepContact, reconnect } from "./contact.js";
import { closeDay } from "./day.js";
import { noteDevice, showDevices } from "./devices.js";
import { byId, make, setText } from "./dom.js";
import { showHistory } from "./history.js";
import { refreshLamps } from "./lamps.js";
import { speak, toast } from "./notices.js";
import { noteRoom } from "./rooms.js";
import { noteRuns } from "./runs.js";
import { showScenes } from "./scenes.js";
import { closeSheet, noteChange } from "./sheet.js";
import { askForToken, hideSignIn, takeTokenFromAddress } from "./sign_in.js";
import { refreshWeek } from "./week.js";
import { failureText } from "./words.js";

const REFRESH_MS = 60000;
// Many alerts may come at once, and so may the starts of many lamps.
const GATHER_MS = 300;
const CONTACTS = { live: ["Live", "good"], lost: ["No contact", "bad"], locked: ["Locked", "quiet"] };

let contact = "";
let version = "";

/** @param {() => Promise<void>} refresh @returns {() => void} has it called soon, once for many calls */
function gathered(refresh) {
  let timer = 0;
  return () => {
    timer ||= setTimeout(() => {
      timer = 0;
      refresh().catch(reconnect);
    }, GATHER_MS);
  };
}

const [refreshAlertsSoon, refreshLampsSoon] = [refreshAlerts, refreshLamps].map(gathered);

/** @param {keyof typeof CONTACTS} now */
function setContact(now) {
  if (now === contact) return;
  contact = now;
  const overview = byId("overview");
  setText(byId("contact"), CONTACTS[now][0]);
  byId("contact").dataset.tone = CONTACTS[now][1];
  overview.inert = now !== "live";
  if (now !== "lost") overview.hidden = now === "locked";
  if (now !== "live") [closeSheet, closeDay].forEach((close) => close());
  byId("lost").replaceChildren(...(now !== "lost" ? [] : [make("p", {},
    make("strong", {}, "No contact with the controller. "),
    overview.hidden ? "Trying again…" : "What is shown may be out of date. Trying again…")]));
}

/** @param {{name: string | null, version: string}} site @param {AbortSignal} signal */
async function takeIn(site, signal) {
  if (version && version !== site.version) location.reload();
  version = site.version;
  const get = (/** @type {string} */ route) => ask("GET", route, undefined, signal);
  const [{ devices }, { scenes }, { runs }] =
    await Promise.all([get("devices"), get("scenes"), get("runs?limit=50"), refreshWeek(signal)]);
  // Their times are told from the site's today, which comes with the week.
  await Promise.all([refreshAlerts(signal), refreshLamps(signal)]);
  document.title = site.name ?? "projector";
  setText(byId("site-name"), site.name ?? "Projectors");
  setText(byId("version"), `projector ${version}`);
  noteRuns([...scenes.flatMap((/** @type {import("./api.js").Scene} */ scene) => scene.runs), ...runs], true);
  showScenes(scenes);
  showDevices(devices);
  hideSignIn();
  setContact("live");
}

/** @param {{raised: boolean, text: string}} alert */
function noteAlert({ raised, text }) {
  if (raised) speak(text);
  refreshAlertsSoon();
}

/** @type {import("./contact.js").Listener} */
async function onEvent(name, data, signal) {
  if (name === "site") await takeIn(data, signal);
  else if (name === "pause" || name === "hours") await refreshWeek(signal);
  else if (name === "device") noteDevice(data);
  else if (name === "room") noteRoom(data);
  else if (name === "alert") noteAlert(data);
  else if (name === "change") noteChange(data);
  else if (name === "run") noteRuns([data]);
  else if (name === "failure") toast(failureText(data.error));
  if (name === "online" || data.item === "power") refreshLampsSoon();
}

// The week moves on, and "14:05" becomes "yesterday 14:05".
setInterval(() => {
  if (contact !== "live") return;
  refreshWeek().then(() => {
    for (const show of [showScenes, showDevices, showHistory, refreshAlertsSoon, refreshLampsSoon]) show();
  }, reconnect);
}, REFRESH_MS);

takeTokenFromAddress();
keepContact(onEvent, () => setContact("lost"), () => {
  setContact("locked");
  return askForToken();
});
