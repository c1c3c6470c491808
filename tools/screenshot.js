// Makes docs/panel.png from the demo: node tools/screenshot.js
// It needs Chromium and the npm packages that `./dev test` installs.

const { spawn } = require("node:child_process");
const path = require("node:path");
const { launch } = require("../tests/e2e/clients/browser.js");

const ROOT = path.join(__dirname, "..");
const PATIENCE_MS = 180000;

function addressOf(demo) {
  return new Promise((resolve, reject) => {
    let text = "";
    demo.on("exit", () => reject(new Error("the demo has ended")));
    demo.stdout.on("data", (bytes) => {
      const match = /The panel is at (\S+)\n/.exec(text += bytes);
      if (match) resolve(match[1]);
    });
  });
}

async function photograph(browser, address) {
  const page = await browser.newPage({ viewport: { width: 1280, height: 900 } });
  const run = (name) => page.getByRole("button", { name, exact: true }).click();
  const idle = () => page.locator(".scene[data-tone=busy]").first().waitFor({ state: "detached" });
  page.setDefaultTimeout(PATIENCE_MS);
  await page.goto(address);
  // Whatever the time of day, the gallery is caught as it comes on.
  for (const scene of ["gallery off", "talk"]) {
    await run(scene);
    await page.waitForTimeout(500);
    await idle();
  }
  await run("open");
  await page.locator(".device[data-tone=good]").nth(4).waitFor();
  await page.getByText("Warming up").first().waitFor();
  await page.mouse.move(0, 0);
  await page.screenshot({ path: path.join(ROOT, "docs/panel.png"), fullPage: true });
}

async function main() {
  const demo = spawn(path.join(ROOT, "dev"), ["demo", "--serve"], { stdio: ["ignore", "pipe", "inherit"] });
  let browser;
  try {
    const address = await addressOf(demo);
    browser = await launch();
    await photograph(browser, address);
  } finally {
    demo.kill();
    await browser?.close();
  }
}

main();
