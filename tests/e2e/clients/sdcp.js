// node sdcp.js PORT: drives a projector on loopback with the package "sony-sdcp-com", and prints what it saw.
const { setTimeout: sleep } = require("node:timers/promises");
const { SdcpClient, aspectRatio, commands } = require("sony-sdcp-com");

// The package's own setPower writes an item that only later models have.
const POWER_ON_KEY = "172E";
const projector = SdcpClient({ address: "127.0.0.1", port: Number(process.argv[2]), timeout: 30000 });

async function main() {
  const seen = { before: await projector.getPower() };
  await projector.setAction(POWER_ON_KEY, "0000");
  while ((await projector.getPower()) !== "ON") await sleep(10);
  seen.aspect = await projector.setAspectRatio(aspectRatio.V_STRETCH);
  seen.hours = parseInt((await projector.getAction(commands.GET_STATUS_LAMP_TIMER)).data, 16);
  return seen;
}

main()
  .catch((error) => ({ error }))
  .then((seen) => process.stdout.write(JSON.stringify(seen), () => process.exit()));
