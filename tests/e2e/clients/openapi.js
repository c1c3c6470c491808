// Reads { description, samples } on standard input. Validates the description, and each sample against it.
// A sample is { route, status, type, body, sent }, or { event, body }. Prints one line for each fault.

const fs = require("node:fs");
const Ajv = require("ajv/dist/2020");
const addFormats = require("ajv-formats");
const SwaggerParser = require("@apidevtools/swagger-parser");

// The description leaves room for later members. Here, one that it does not name is a fault.
function closeObjects(node) {
  if (typeof node !== "object" || node === null) return;
  if (node.type === "object" && node.properties) node.additionalProperties = false;
  Object.values(node).forEach(closeObjects);
}

async function main() {
  const { description, samples } = JSON.parse(fs.readFileSync(0, "utf8"));
  const { paths } = await SwaggerParser.validate(description, { resolve: { external: false } });
  const ajv = addFormats(new Ajv({ allowUnionTypes: true }));
  const check = (what, schema, data) => {
    if (!schema) console.log(`${what} is not described`);
    else if (!ajv.validate(schema, data)) console.log(`${what}: ${ajv.errorsText()}`);
  };
  closeObjects(paths);
  for (const { route, status, type, body, sent, event } of samples) {
    if (event) {
      check(`the event ${event}`, paths["/api/v1/events"].get["x-events"][event], body);
      continue;
    }
    const [method, path] = route.split(" ");
    const { responses, requestBody } = paths[path][method.toLowerCase()];
    check(`${route} ${status}`, responses[status < 400 ? status : "default"]?.content[type]?.schema, body);
    if (sent) check(`the body of ${route}`, requestBody?.content["application/json"].schema, sent);
  }
}

main();
