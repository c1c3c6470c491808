// node sdcp_read.js PORT COUNT: reads lamp hours with the package "sony-sdcp-com", as tests/bench/bare_read.c does.
const { SdcpClient, commands } = require("sony-sdcp-com");

const projector = SdcpClient({ address: "127.0.0.1", port: Number(process.argv[2]) });

async function read() {
  return parseInt((await projector.getAction(commands.GET_STATUS_LAMP_TIMER)).data, 16);
}

async function main() {
  const hours = await read();
  const began = process.hrtime.bigint();
  for (let count = Number(process.argv[3]); count > 0; count--) await read();
  return `${hours}\n${Number(process.hrtime.bigint() - began) / 1e9}\n`;
}

// Without the exit, the package's time-outs would keep the process for seconds.
main().then((text) => process.stdout.write(text, () => process.exit()));
