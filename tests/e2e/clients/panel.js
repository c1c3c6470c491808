// Uses the panel in Chromium, as a person would: panel.js ADDRESS TOKEN DEVICE SCENE
// Prints a numbered line after each step. test_panel.py stops and starts the daemon when a line says so.

/* global axe, document, innerWidth */
const assert = require("node:assert/strict");
const { source: axeSource } = require("axe-core");
const { launch } = require("./browser.js");

const [address, token, oddDevice, oddScene] = process.argv.slice(2);
const PATIENCE_MS = 50000;

let page;
let count = 0;
const tell = (text) => console.log(`${++count} ${text}`);

const button = (name) => page.getByRole("button", { name, exact: true });
const within = (selector, ...texts) =>
  texts.reduce((found, hasText) => found.filter({ hasText }), page.locator(selector)).first();
const see = (...words) => within(...words).waitFor();

async function atEmulator(...args) {
  const response = await fetch(`${address}api/v1/scenes/emulator?wait=true`,
    { method: "POST", headers: { Authorization: `Bearer ${token}` }, body: JSON.stringify({ args }) });
  assert.equal(response.status, 200);
  return (await response.json()).result;
}

async function until(holds) {
  for (const deadline = Date.now() + PATIENCE_MS; !(await holds()); await page.waitForTimeout(20)) {
    assert.ok(Date.now() < deadline, `waited in vain for ${holds}`);
  }
}

async function audit(what) {
  // The markup is the same in both, so the second looks only at what the style changes.
  for (const [width, colorScheme, runOnly] of [[390, "dark"], [1280, "light", ["color-contrast", "target-size"]]]) {
    await page.setViewportSize({ width, height: 850 });
    await page.emulateMedia({ colorScheme });
    const { violations } = await page.evaluate((options) => axe.run(options),
      { resultTypes: ["violations"], preload: false, ...(runOnly && { runOnly }) });
    const faults = violations.map(({ id, nodes }) => `${id}: ${nodes[0].html}: ${nodes[0].failureSummary}`);
    assert.deepEqual(faults, [], `${what}, ${width} pixels wide`);
    assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth), `${what} is too wide`);
  }
  tell(`audited ${what}`);
}

async function signIn() {
  await page.getByLabel("Access token").fill("wrong");
  await page.keyboard.press("Enter");
  await see("#token-problem", "not accepted");
  await audit("the sign-in");
  await page.getByLabel("Access token").fill(token);
  await button("Unlock").click();
  await see("h1", "test house");
}

async function runScenes() {
  await button("film").press("Enter");
  await see(".scene", "film", "Done");
  await see(".device", "hall", "HDMI 2");
  await within(".run-row summary", "film").click();
  await see(".steps", "hall: input hdmi2");
  await button("broken").click();
  await see(".scene", "broken", "the screen is stuck");
  await button("long").click();
  await see(".scene", "long", "wait for lamp hours");
  await button("Pause").click();
  await see("#pause-state", "Paused until");
  await see(".device", "dead", /Unreachable since .*\d\d:\d\d/);
  await audit("the overview");
  await button("Resume").click();
  await see("#pause-state", "The schedule is on");
  await page.getByRole("button", { name: /^Stop run \d+ of long$/ }).click();
  await see(".scene", "long", "Stopped");
}

async function useOddNames() {
  for (const scene of [oddScene, ".."]) {
    await button(scene).click();
    await see(".scene", scene, "Done");
  }
  await button(`Switch on ${oddDevice}`).click();
  await see(".device[data-tone=good]", oddDevice);
  assert.equal(await page.locator("body img, body script").count(), 0);
}

async function changeSettings() {
  await atEmulator("poke", "input", "component");
  await see(".device", "hall", "Component");
  await page.getByRole("button", { name: /^hall ?: settings/ }).click();
  await page.getByRole("combobox", { name: "Preset" }).selectOption("game");
  await until(async () => await atEmulator("peek", "preset") === "game");

  // While the first write of a drag is held up, the rest must become one.
  const writes = [];
  let release;
  const released = new Promise((resolve) => { release = resolve; });
  await page.route("**/items/contrast", async (route) => {
    const body = route.request().postDataJSON();
    if (body) await released.then(() => writes.push(body.value));
    await route.continue();
  });
  const contrast = page.getByRole("slider", { name: "Contrast", exact: true });
  for (const value of [61, 62, 63, 64, 65]) await contrast.fill(String(value));
  release();
  await until(async () => await atEmulator("peek", "contrast") === 65);
  assert.deepEqual(writes, [61, 65]);

  const hue = page.getByRole("spinbutton", { name: "Hue" });
  await hue.fill("500");
  await hue.press("Enter");
  await see(".setting", "Hue", "from 0 to 100, not 500");
  await until(async () => await hue.inputValue() === "50");
  await atEmulator("fault", "refuse=sharpness");
  await page.getByRole("tab", { name: "Picture" }).click();
  await see(".setting", "Sharpness", "Not available now");
  await audit("the settings");

  await page.getByRole("tab", { name: "Picture" }).press("ArrowRight");
  await page.getByText("All keys").click();
  await button("Contrast up").click();
  await until(async () => await atEmulator("peek", "contrast") === 66);
  await audit("the remote control");
  await page.keyboard.press("Escape");
  await atEmulator("fault", "refuse=power_status");
  await see(".device", "hall", "Does not tell its power");
  assert.ok(await button("Switch off hall").isVisible());
  await atEmulator("heal", "refuse");
  await see(".device[data-tone=good]", "hall");
  await atEmulator("fault", "overheat");
  await see(".device", "hall", "Fault: Temperature");
}

async function lookAfterTheSite() {
  await see("#alerts li", /hall: .*temperature/i);
  await see("#alerts li", "dead: unreachable since");
  await see(".lamp", "hall", /\d h.*lit/);
  await see(".lamp", "dead", "not known");
  await page.getByRole("button", { name: /^dead ?: settings/ }).click();
  await page.getByRole("switch", { name: "In service" }).uncheck();
  await see("#service-note", "leave it as it is");
  await page.keyboard.press("Escape");
  await see(".device.disabled", "dead", "Out of service");
  await within("#alerts li", "dead").waitFor({ state: "detached" });

  const tomorrow = page.locator("#day-1");
  await tomorrow.click();
  await see("#day-state", "09:00–17:00, as usual");
  await page.getByLabel("Closes").fill("09:00");
  await button("Use these hours").click();
  await see("#day-problem", /\w/);
  await audit("a day");
  await page.getByLabel("Closes").fill("22:30");
  await button("Use these hours").click();
  await page.locator(".days li:nth-child(2):has(.changed) .span[title$='09:00–22:30']").waitFor();
  await until(() => tomorrow.evaluate((element) => element === document.activeElement));
  await tomorrow.click();
  await see("#day-state", "09:00–22:30 · usually 09:00–17:00");
  await button("Back to the usual hours").click();
  await page.locator(".day.changed").waitFor({ state: "detached" });
  await page.locator("#day-0").click();
  await button("Closed all day").click();
  await see(".room", "Closed until tomorrow 09:00", "goes off after 4 h");
  await audit("alerts, rooms and lamps");
}

async function loseContact() {
  tell("stop the daemon");
  await see("#lost", "No contact");
  tell("start the daemon");
  await see("#contact", "Live");
  await see(".device[data-tone=good]:not(.faulty)", "hall");
  // The site has come back with many rooms.
  await page.getByLabel("Room in the chart").selectOption("cabinet 3");
  await page.locator(".days li:first-child .lane:first-child .span[title$='10:00–13:00']").waitFor();
  await page.locator("#day-2").click();
  await see("#day-state", "10:00–13:00, as usual");
  await page.keyboard.press("Escape");
  await until(async () => await within(".run-row", "long", "Stopped").isVisible() || button("Show older runs").click());
  await button("idle").click();
  await see(".scene", "idle", "Done");
}

async function lockAndReturn() {
  await button("Lock this panel").click();
  await page.getByLabel("Access token").waitFor();
  assert.equal(await page.evaluate(() => localStorage.length), 0);
  await page.goto(`${address}?tablet#token=${token}`);
  await see("#contact", "Live");
  assert.equal(page.url(), address);
}

async function main() {
  const browser = await launch();
  try {
    const faults = [];
    page = await browser.newPage({ reducedMotion: "reduce" });
    page.setDefaultTimeout(PATIENCE_MS);
    page.on("pageerror", (error) => faults.push(error.stack));
    page.on("console", (message) => /Policy|Trusted/.test(message.text()) && faults.push(message.text()));
    page.on("request", (request) => request.url().startsWith(address) || faults.push(request.url()));
    const response = await page.goto(address);
    assert.match(response.headers()["content-security-policy"], /^default-src 'none'; script-src 'self';/);
    await page.evaluate(axeSource);
    const steps = [signIn, runScenes, useOddNames, changeSettings, lookAfterTheSite, loseContact, lockAndReturn];
    for (const step of steps) {
      await step();
      assert.deepEqual(faults, []);
      tell(step.name);
    }
  } finally {
    await browser.close();
  }
  tell("done");
}

main();
