// node pjlink.js PORT PASSWORD: drives a projector on loopback with the package "pjlink", and prints what it saw.
const { setTimeout: sleep } = require("node:timers/promises");
const { promisify } = require("node:util");
const PJLink = require("pjlink");

const projector = new PJLink("127.0.0.1", Number(process.argv[2]), process.argv[3]);
const call = (name, ...values) => promisify(projector[name]).call(projector, ...values);

async function main() {
  const seen = { before: await call("getPowerState") };
  await call("powerOn");
  while ((await call("getPowerState")) !== PJLink.POWER.ON) await sleep(10);
  await call("setMute", { video: true, audio: false });
  seen.mute = await call("getMute");
  seen.lamps = await call("getLamps");
  seen.name = await call("getName");
  seen.errors = await call("getErrors");
  await call("setInput", PJLink.INPUT.DIGITAL, 2);
  return seen;
}

main()
  .catch((error) => ({ error: String(error) }))
  .then((seen) => console.log(JSON.stringify(seen)))
  .finally(() => projector.disconnect());
