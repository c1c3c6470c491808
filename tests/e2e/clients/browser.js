// Starts the system's Chromium: $CHROMIUM, or the one on PATH.

const fs = require("node:fs");
const path = require("node:path");
const { chromium } = require("playwright-core");

exports.launch = () => {
  const executablePath = process.env.CHROMIUM
    ?? process.env.PATH.split(":").map((folder) => path.join(folder, "chromium")).find(fs.existsSync);
  if (!executablePath) throw new Error("there is no chromium on PATH; install it, or set CHROMIUM");
  // It can reach loopback addresses only.
  const args = ["--disable-gpu", "--disable-quic", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.*"];
  return chromium.launch({ executablePath, args });
};
