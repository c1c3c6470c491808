-- The API, described in OpenAPI 3.1.

local core = require("projector.core")
local json = require("projector.base.json")
local schemas = require("projector.web.schemas")

local EVENTS = {
  site = "Site", device = "Device", run = "RunSummary", pause = "Pause", failure = "Failure", change = "Event",
  online = "Event", offline = "Event", fault = "Event", scene_failed = "Event", start = "Event", stop = "Event",
  room = "Room", hours = "Revision",
  alert = "AlertEvent",
}

---@param description string
---@param schema string
---@return table
local function body(description, schema)
  return { description = description, content = { ["application/json"] = { schema = schemas.ref(schema) } } }
end

---@param description string
---@param content_type string
---@param schema? table
---@return table
local function other(description, content_type, schema)
  return { description = description, content = { [content_type] = { schema = schema or { type = "string" } } } }
end

---@param name string
---@param kind string
---@param description string
---@return table
local function query(name, kind, description)
  return { name = name, ["in"] = "query", schema = { type = kind }, description = description }
end

local paths = {}

---@param route string such as "GET /healthz"
---@param id string
---@param summary string
---@param responses table<string, table> by status
---@param more? table further fields of the operation
local function add(route, id, summary, responses, more)
  local method, path = route:match("^(%u+) (.*)$")
  local operation = more or {}
  operation.operationId, operation.summary, operation.responses = id, summary, responses
  responses.default = body("It was refused, or has failed.", "Failure")
  if not paths[path] then
    paths[path] = { parameters = {} }
    for name in path:gmatch("{(%a+)}") do
      table.insert(paths[path].parameters,
        { name = name, ["in"] = "path", required = true, schema = { type = name == "id" and "integer" or "string" } })
    end
  end
  paths[path][method:lower()] = operation
end

add("GET /", "getPanel", "The panel", { ["200"] = other("Its page.", "text/html") }, { security = {} })
add("GET /healthz", "getHealth", "Whether the daemon is alive", { ["200"] = body("It is.", "Health") },
  { security = {} })
add("GET /metrics", "getMetrics", "Metrics", { ["200"] = other("Prometheus's text format.", "text/plain") })
add("GET /api/v1/openapi.json", "getDescription", "This description",
  { ["200"] = other("OpenAPI 3.1.", "application/json", { type = "object" }) })

add("GET /api/v1/devices", "listDevices", "Every projector's last known state",
  { ["200"] = body("In the site's order. No projector is asked.", "Devices") })
add("GET /api/v1/devices/{device}", "getDevice", "One projector, with its items and keys",
  { ["200"] = body("The projector is not asked.", "DeviceDetail") })
add("GET /api/v1/devices/{device}/items/{item}", "getItem", "Ask the projector for an item",
  { ["200"] = body("Its value.", "Reading") },
  { parameters = { query("max_age", "string", "Take the last known value if it is no older than this duration.") } })
add("PUT /api/v1/devices/{device}/items/{item}", "setItem", "Write an item, in place of any unfinished write to it",
  { ["200"] = body("The projector holds the value.", "Reading"), ["202"] = body("The value is valid.", "Reading") }, {
    parameters = { query("wait", "boolean", "False answers 202 at once; a failure then comes as an event.") },
    requestBody = { required = true, content = body("", "Write").content },
  })
add("POST /api/v1/devices/{device}/keys/{key}", "pressKey", "Press a remote key",
  { ["200"] = body("It was sent. Nothing confirms a key.", "Pressed") },
  { requestBody = body("Once by default.", "Press") })
add("PUT /api/v1/devices/{device}/disabled", "disableDevice", "Take a projector out of service",
  { ["200"] = body("It is out of service, and has not been switched.", "Device") },
  { requestBody = body("Until when.", "Disable") })
add("DELETE /api/v1/devices/{device}/disabled", "enableDevice", "Put a projector back into service",
  { ["200"] = body("It is in service.", "Device") })

add("GET /api/v1/scenes", "listScenes", "The scenes", { ["200"] = body("In the site's order.", "Scenes") })
add("POST /api/v1/scenes/{scene}", "runScene", "Start a run, or join one as the scene's mode says",
  { ["200"] = body("It is done.", "Result"), ["202"] = body("It has begun. Location names the run.", "Run") }, {
    parameters = { query("wait", "boolean", "True answers when the run has ended.") },
    requestBody = body("No arguments by default.", "Start"),
  })

add("GET /api/v1/runs", "listRuns", "Runs, present and past", { ["200"] = body("One page.", "Runs") }, {
  parameters = {
    query("limit", "integer", "1 to 100; 20 by default."), query("before", "integer", "Only runs with a smaller id."),
    query("scene", "string", "Only this scene's runs."),
  },
})
add("GET /api/v1/runs/{id}", "getRun", "One run", { ["200"] = body("With its steps.", "Run") })
add("DELETE /api/v1/runs/{id}", "cancelRun", "Stop a run",
  { ["200"] = body("It has cleaned up, or had ended before.", "Run") })

add("GET /api/v1/schedule", "getSchedule", "Coming runs and opening hours",
  { ["200"] = body("As if there were no pause.", "Schedule") }, {
    parameters = {
      query("for", "string", "A duration up to 366d; 7d by default."),
      query("limit", "integer", "1 to 1000 runs; 200 by default."),
    },
  })
add("PUT /api/v1/schedule/pause", "pause", "Hold the schedule", { ["200"] = body("It is paused.", "Pause") },
  { requestBody = body("For how long.", "Hold") })
add("DELETE /api/v1/schedule/pause", "resume", "End a pause", { ["200"] = body("It is not paused.", "Pause") })

local ROOM = { query("room", "string", "Only this room. Every room by default.") }
add("GET /api/v1/hours", "listRooms", "The rooms, with what each owes",
  { ["200"] = body("In the site's order.", "Rooms") }, { parameters = ROOM })
add("GET /api/v1/hours/{day}", "getDay", "One day's hours: a date, today, tomorrow or a weekday",
  { ["200"] = body("As they are, and as usual.", "Day") }, { parameters = ROOM })
add("PUT /api/v1/hours/{day}", "changeDay", "Change one day's hours", { ["200"] = body("They are changed.", "Day") },
  { parameters = ROOM, requestBody = { required = true, content = body("", "DayChange").content } })
add("DELETE /api/v1/hours/{day}", "restoreDay", "Give a day its usual hours",
  { ["200"] = body("It has them.", "Day") }, { parameters = ROOM })

add("GET /api/v1/alerts", "listAlerts", "What needs a person", { ["200"] = body("By kind and subject.", "Alerts") })
add("GET /api/v1/usage", "getUsage", "Lamp hours, starts and time unreachable",
  { ["200"] = body("In the site's order.", "Usage") },
  { parameters = { query("from", "string", "The first day. The last 30 days by default.") } })

local events = {}
for name, schema in pairs(EVENTS) do events[name] = schemas.ref(schema) end
add("GET /api/v1/events", "listen", "Server-sent events",
  { ["200"] = other("x-events has the schema of each event's data. `site` comes first.", "text/event-stream") },
  { ["x-events"] = events })

return {
  openapi = "3.1.0",
  info = {
    title = "projector", version = core.version,
    description = "Percent-encode names in paths. A later release may add members, events and error codes.",
  },
  paths = paths,
  security = { { token = {} }, json.object({}) },
  components = {
    schemas = schemas.all,
    securitySchemes = { token = { type = "http", scheme = "bearer", description = "Needed if the site sets one." } },
  },
}
