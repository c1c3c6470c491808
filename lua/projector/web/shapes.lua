-- What devices, runs and values look like in JSON. openapi.lua describes the same to clients.

local errors = require("projector.base.errors")
local instant = require("projector.time.instant")
local json = require("projector.base.json")
local known = require("projector.device.known")
local overview = require("projector.schedule.overview")
local pause = require("projector.schedule.pause")
local secrets = require("projector.base.secrets")
local service = require("projector.device.service")

local M = {}

local DEPTH_AT_MOST = 64
local ALWAYS, WHILE_ON = { "power", "faults", "lamp_hours" }, { "input", "preset", "picture_mute" }

---@param time? number by the wall clock
---@return string|table
function M.time(time)
  return time and instant.format(time) or json.null
end

---@param seconds? number
---@return number|table to the millisecond
function M.seconds(seconds)
  return seconds and math.floor(math.max(0, seconds) * 1000 + 0.5) / 1000 or json.null
end

---A copy of what a script or a projector has given, in which no text holds a secret.
---@param value any
---@param depth? integer
---@return any
function M.redacted(value, depth)
  if value == nil or value == json.null then return json.null end
  if errors.is(value) then return errors.export(value) end
  if type(value) == "number" or type(value) == "boolean" then return value end
  local class = getmetatable(value)
  if type(value) ~= "table" or type(class) == "table" and class.__tostring then
    return secrets.redact(tostring(value))
  end
  if depth == DEPTH_AT_MOST then errors.raise("script", "the result holds itself, or is nested too deeply") end
  local copy = {}
  for key, member in pairs(value) do
    copy[type(key) == "number" and key or secrets.redact(tostring(key))] = M.redacted(member, (depth or 0) + 1)
  end
  return class and not next(copy) and json.object(copy) or copy
end

---@param device projector.Device
---@return table
function M.device(device)
  local seen, state = known.of(device.line), json.object({})
  for _, list in ipairs({ ALWAYS, seen.values.power == "on" and WHILE_ON or nil }) do
    for _, name in ipairs(list) do state[name] = seen.values[name] end
  end
  state.inferred = seen.inferred
  local is_disabled, disabled_until = service.is_disabled(device)
  return {
    name = device.name,
    model = device.model,
    model_name = device.definition.name,
    port = device.port,
    tags = device.tags or {},
    online = seen.online == nil and json.null or seen.online,
    offline_since = M.time(seen.offline_since),
    error = seen.trouble and errors.export(seen.trouble) or json.null,
    state = state,
    age = M.seconds(seen.ages.power),
    wanted_power = seen.wanted_power or json.null,
    disabled = is_disabled,
    disabled_until = M.time(disabled_until),
    manual = overview.manual(device) or json.null,
  }
end

---@param entry projector.state.Run|projector.Run
---@return table run without its steps
function M.run_summary(entry)
  local doing
  for _, step in ipairs(not entry.finished and entry.status == "running" and entry.steps or {}) do
    doing = not step.seconds and step.text or doing
  end
  return {
    id = entry.id,
    scene = entry.scene,
    trigger = tostring(entry.trigger),
    status = entry.status,
    started = M.time(entry.started),
    finished = M.time(entry.finished),
    seconds = M.seconds(entry.finished and entry.started and entry.finished - entry.started),
    doing = doing or json.null,
    error = entry.error and errors.export(entry.error) or json.null,
    reason = entry.reason or json.null,
  }
end

---@param entry projector.state.Run|projector.Run
---@return table
function M.run(entry)
  local run = M.run_summary(entry)
  run.steps, run.steps_left_out = {}, entry.steps_left_out or 0
  for position, step in ipairs(entry.steps or {}) do
    run.steps[position] = {
      text = step.text, at = M.seconds(step.started - entry.started), seconds = M.seconds(step.seconds),
      error = step.error or json.null,
    }
  end
  return run
end

---@param alert projector.Alert|projector.Event
---@return table
function M.alert(alert)
  return { kind = alert.kind, subject = alert.subject, text = alert.text, since = M.time(alert.since) }
end

---@param event projector.Event
---@return table
function M.alert_event(event)
  local data = M.alert(event)
  data.raised, data.time = event.raised, M.time(event.time)
  return data
end

---@return { paused: boolean, until: string|table }
function M.pause()
  local ends = pause.ends()
  return { paused = ends ~= nil, ["until"] = M.time(ends) }
end

return M
