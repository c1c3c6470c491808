-- How rooms and projectors stand, for staff: what `projector hours` and the API tell, in the API's own shapes.

local core = require("projector.core")
local day_words = require("projector.schedule.day_words")
local days = require("projector.schedule.days")
local instant = require("projector.time.instant")
local json = require("projector.base.json")
local rooms = require("projector.schedule.rooms")
local secrets = require("projector.base.secrets")

local M = {}

local LOOK_AHEAD_SECONDS = 400 * 86400

---@param time? number
---@return string|table
local function time_or_null(time)
  return time and time < math.huge and instant.format(time) or json.null
end

---@param room projector.DeclaredRoom
---@return integer? time at which it next opens or closes
local function next_change(room)
  return (room.hours:next(core.wall(), core.wall() + LOOK_AHEAD_SECONDS))
end

---Whether a projector is a person's.
---@param device projector.Device
---@return { until: string|table, lingers: boolean }? nil if it is not
function M.manual(device)
  local view = rooms.about(device)
  if not view.is_persons then return nil end
  local ends = math.huge
  for _, room in ipairs(rooms.rooms_of(device)) do ends = math.min(ends, next_change(room) or ends) end
  local lingers = (view.lingers_until or math.huge) < ends
  return { ["until"] = time_or_null(lingers and view.lingers_until or ends), lingers = lingers }
end

---@param list projector.time.Span[]
---@return table[]
local function spans_of(list)
  local shown = {}
  for position, span in ipairs(list) do
    shown[position] = { from = instant.format(span.from), to = instant.format(span.to) }
  end
  return shown
end

---@param room projector.DeclaredRoom
---@return table
local function debt_of(room)
  local debt, projectors = rooms.debt(room.name), {}
  if not debt then return json.null end
  for position, device in ipairs(debt.projectors) do projectors[position] = device.name end
  return {
    what = debt.is_open and "opening" or "closing", since = time_or_null(debt.since), projectors = projectors,
    reason = debt.reason and secrets.redact(debt.reason) or json.null,
  }
end

---@param room projector.DeclaredRoom
---@return table
function M.room(room)
  local shown = {
    name = room.name, open = room.hours:is_open(core.wall()), ["until"] = time_or_null(next_change(room)),
    linger = room.linger or json.null, owes = debt_of(room), projectors = {}, manual = {}, changes = {},
  }
  for position, device in ipairs(rooms.projectors_of(room.name)) do
    local manual = M.manual(device)
    if manual then manual.device = device.name end
    shown.projectors[position], shown.manual[#shown.manual + 1] = device.name, manual
  end
  for position, day in ipairs(day_words.changed_days(room)) do
    shown.changes[position] = { day = days.date(day), spans = spans_of(days.actual(room, day)) }
  end
  return shown
end

---@param room projector.DeclaredRoom
---@param day integer
---@return table
function M.day(room, day)
  return {
    name = room.name, changed = room.changes[day] ~= nil, spans = spans_of(days.actual(room, day)),
    usual = spans_of(days.usual(room, day)),
  }
end

return M
