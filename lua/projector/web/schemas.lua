-- The JSON Schemas of the API's bodies and events, for openapi.lua.

local alerts = require("projector.alert")
local json = require("projector.base.json")
local names = require("projector.base.names")

local M = {}

---@param name string
---@return table
function M.ref(name)
  return { ["$ref"] = "#/components/schemas/" .. name }
end

---@param kind string|string[]
---@return fun(description?: string, more?: table): table
local function typed(kind)
  return function(description, more)
    local schema = more or {}
    schema.type, schema.description = kind, description
    return schema
  end
end

local ref, text, integer, boolean = M.ref, typed("string"), typed("integer"), typed("boolean")
local number, number_or_null, text_or_null = typed("number"), typed({ "number", "null" }), typed({ "string", "null" })

local function list(of, description) return { type = "array", items = of, description = description } end
local function one_of(...) return text(nil, { enum = { ... } }) end
local function time(description) return text(description, { format = "date-time" }) end
local function time_or_null(description) return text_or_null(description, { format = "date-time" }) end
local function or_null(schema) return { oneOf = { schema, { type = "null" } } } end

---An object with the members of all these tables. A name that ends in ? may be absent.
---@param ... table<string, table>
---@return table
local function object(...)
  local schema = { type = "object", properties = json.object({}), required = {} }
  for _, members in ipairs({ ... }) do
    for _, spelling in ipairs(names.sorted(members)) do
      local name, mark = spelling:match("^(.-)(%??)$")
      schema.properties[name] = members[spelling]
      if mark == "" then table.insert(schema.required, name) end
    end
  end
  return schema
end

local MANUAL = {
  ["until"] = time_or_null("When its rooms take it over again."),
  lingers = boolean("Whether that is the end of a room's linger, which switches it off."),
}
local SPANS = list(object({ from = time(), to = time() }), "Empty if it is closed.")
local DATE = text(nil, { format = "date" })

local DEVICE = {
  name = text(),
  model = text("The model's id."),
  model_name = text(),
  port = text("Without its options, which may hold a password."),
  tags = list(text()),
  online = typed({ "boolean", "null" })("Null until it has been tried."),
  offline_since = time_or_null(),
  error = or_null(ref("Error")),
  state = object({
    ["power?"] = one_of("off", "warming", "on", "cooling"), ["faults?"] = list(text()), ["lamp_hours?"] = number(),
    ["inferred?"] = typed("boolean")("True if it is silent, and power is what that means."),
    ["input?"] = text("Only while it is on, like preset and picture_mute."), ["preset?"] = text(),
    ["picture_mute?"] = ref("Value"),
  }),
  age = number_or_null("Seconds since its power was last read."),
  wanted_power = text_or_null("What it is being switched to.", { enum = { "on", "off", json.null } }),
  disabled = boolean("Whether it is out of service."),
  disabled_until = time_or_null("Null also if only a person ends that."),
  manual = or_null(object(MANUAL)),
}

local RUN = {
  id = integer(),
  scene = text(),
  trigger = text("Who asked: http, schedule, hours, command line and others."),
  status = one_of("waiting", "running", "done", "failed", "cancelled", "skipped", "interrupted"),
  started = time_or_null(),
  finished = time_or_null(),
  seconds = number_or_null("How long it took."),
  doing = text_or_null("The newest step that is under way."),
  error = or_null(ref("Error")),
  reason = text_or_null("Why it was skipped."),
}

local STEPS = {
  steps = list(object({
    text = text(), at = number("Seconds since the run began."), seconds = number_or_null("Null while under way."),
    error = text_or_null("Its error's code."),
  })),
  steps_left_out = integer("How many steps are missing from the middle of a long run."),
}

local PAUSE = { paused = boolean(), ["until"] = time_or_null() }

local ALERT = {
  kind = one_of(table.unpack(alerts.KINDS)), subject = text("A projector, a room, a calendar or a file."),
  text = text("One line, which names the subject."), since = time("When it was raised."),
}

M.all = {
  Value = {
    description = "A name, number, switch or text; a list of flags; or an object for rgb and gamma_curve.",
    type = { "string", "number", "boolean", "array", "object" },
  },
  Error = object({
    code = text("Stable, unlike the message."), message = text(), ["device?"] = text(), ["item?"] = text(),
    ["where?"] = text("The script's file and line."),
  }),
  Failure = object({ error = ref("Error"), ["run?"] = ref("Run") }),
  Device = object(DEVICE),
  Devices = object({ devices = list(ref("Device")) }),
  DeviceDetail = object(DEVICE, { items = list(ref("Item")), keys = list(text()) }),
  Item = object({
    name = text(), kind = text("int, enum, switch, flags, text, rgb, gamma_curve and others."),
    access = one_of("r", "w", "rw"), group = text("Where it belongs in a menu."), ["values?"] = list(text()),
    ["min?"] = integer(), ["max?"] = integer(), ["note?"] = text(),
  }),
  Reading = object({
    device = text(), item = text(), value = ref("Value"),
    age = number_or_null("Seconds since the projector held it; null if the write is still to come."),
  }),
  Write = object({ value = ref("Value") }),
  Press = object({ ["times?"] = integer(nil, { minimum = 1, maximum = 100 }) }),
  Pressed = object({ device = text(), key = text(), times = integer() }),
  Scenes = object({ scenes = list(object({
    name = text(), mode = one_of("single", "restart", "queued", "parallel"),
    runs = list(ref("RunSummary"), "Those under way or waiting."),
  })) }),
  Start = object({ ["args?"] = typed("object")("What the scene's function is given.") }),
  RunSummary = object(RUN),
  Run = object(RUN, STEPS),
  Runs = object({ runs = list(ref("Run"), "Newest first.") }),
  Result = object(RUN, STEPS, { result = { description = "The first value that the scene returned." } }),
  Hold = object({ ["for?"] = typed({ "string", "number" })('Seconds, or text such as "90m". 4 hours by default.') }),
  Pause = object(PAUSE),
  Schedule = object(PAUSE, {
    now = time(), timezone = text(), more = boolean("Whether the limit has cut the runs short."),
    runs = list(object({ time = time(), scene = text(), trigger = one_of("schedule", "hours") })),
    hours = list(object({
      room = text(), open = text("The scene."), close = text("The scene."),
      more = boolean("Whether later spans are left out."),
      spans = list(object({ from = time_or_null(), to = time_or_null() }), "When it is open."),
    })),
  }),
  Disable = object({ ["until?"] = text('ISO 8601, or such as "tomorrow 09:00". No end by default.') }),
  Room = object({
    name = text(), open = boolean(), ["until"] = time_or_null("When it next opens or closes, if within 400 days."),
    linger = number_or_null("Seconds."), projectors = list(text(), "Those that its scenes have met."),
    owes = or_null(object({
      what = one_of("opening", "closing"), since = time(), projectors = list(text(), "Those that it waits for."),
      reason = text_or_null("Any other cause."),
    })),
    manual = list(object(MANUAL, { device = text() }), "The projectors that are a person's."),
    changes = list(object({ day = DATE, spans = SPANS }), "The days that staff have changed."),
  }),
  Rooms = object({ rooms = list(ref("Room")) }),
  DayChange = object({ ["from?"] = text("A time of day."), ["to?"] = text(), ["closed?"] = boolean("Instead.") }),
  Day = object({
    day = DATE, rooms = list(object({ name = text(), changed = boolean(), spans = SPANS, usual = SPANS })),
  }),
  Revision = object({ time = time() }),
  Site = object({ name = text_or_null(), timezone = text(), version = text() }),
  Event = object({
    time = time(), ["device?"] = text(), ["item?"] = text(), ["value?"] = ref("Value"), ["before?"] = ref("Value"),
    ["scene?"] = text(), ["error?"] = ref("Error"),
  }),
  Alerts = object({
    alerts = list(object(ALERT)),
    undelivered = list(object({ to = text("With no path."), count = integer("Of notices."), problem = text() }),
      "The addresses whose last delivery has failed."),
  }),
  Usage = object({
    from = DATE, to = DATE, lamp_hours_limit = number_or_null("The site's lamp_hours."),
    projectors = list(object({
      name = text(), lamp_hours = number_or_null("By its own count."), hours_lit = number(), starts = integer(),
      hours_unreachable = number(),
      lamp_due = text_or_null("When it will reach the limit; today if it has.", { format = "date" }),
    })),
  }),
  AlertEvent = object(ALERT, { raised = boolean("False when it is cleared."), time = time() }),
  Health = object({ status = one_of("ok") }),
}

return M
