-- The alerts not_opened and not_closed: a room has long owed something, for a cause that has no alert of its own.

local alarms = require("projector.monitor.alarm")
local alerts = require("projector.alert")
local core = require("projector.core")
local names = require("projector.base.names")
local pause = require("projector.schedule.pause")
local projectors = require("projector.monitor.projectors")
local rooms = require("projector.schedule.rooms")
local service = require("projector.device.service")

local M = {}

local OWED_SECONDS = 15 * 60
-- A room with many projectors changes many times in a row.
local GATHER_SECONDS = 1
-- Nothing tells that a projector's absence has ended without an alert, or that the clock has been set.
local LOOK_EVERY_SECONDS = 60
local NAMED_AT_MOST = 5
local KINDS = { [true] = "not_opened", [false] = "not_closed" }

---@class projector.monitor.Room
---@field name string
---@field alarm projector.Alarm
---@field kind? projector.AlertKind of the alert that it is on its way to
---@field since? number by the monotonic clock

---@type table<string, projector.monitor.Room> by name
local watched = {}
---@type table<string, table<string, true>> by a projector's address, the rooms whose debts have named it
local waiting_for = {}

---@param device projector.Device
---@param is_open boolean
---@return boolean
local function is_explained(device, is_open)
  local address = device.line.address
  if service.is_disabled(device) or alerts.find("offline", address) or alerts.find("fault", address) then
    return true
  end
  if is_open then return false end
  -- One that is dark needs nobody. One that burns is another room's, or a person's, for which there is `left_on`.
  local view = rooms.about(device)
  return view.is_wanted_on or view.is_persons or projectors.presence(device) == "asleep"
end

---@param debt projector.Debt
---@return string? cause nil if every cause has an alert of its own, or needs none
---@return boolean? is_unsure a projector may be about to get one
local function cause_of(debt)
  local unexplained, is_sure = {}, false
  for _, device in ipairs(debt.projectors) do
    local address, presence = device.line.address, projectors.presence(device)
    waiting_for[address] = waiting_for[address] or {}
    waiting_for[address][debt.room] = true
    if not is_explained(device, debt.is_open) then
      unexplained[#unexplained + 1], is_sure = device.name, is_sure or presence ~= "missed" and presence ~= "unheard"
    end
  end
  if debt.is_failing then return debt.reason end
  if not unexplained[1] then return nil end
  local left_out = #unexplained - NAMED_AT_MOST
  return "it is waiting for " .. table.concat(unexplained, ", ", 1, math.min(#unexplained, NAMED_AT_MOST))
    .. (left_out > 0 and (" and %d more"):format(left_out) or ""), not is_sure
end

---@param room projector.monitor.Room
local function review(room)
  if not rooms.is_ready() then return room.alarm:within(LOOK_EVERY_SECONDS) end
  local debt, cause, is_unsure = rooms.debt(room.name), nil, nil
  if debt then cause, is_unsure = cause_of(debt) end
  local kind = cause and KINDS[debt.is_open]
  for _, other in pairs(KINDS) do
    if other ~= kind then alerts.clear(other, room.name) end
  end
  -- Staff who pause the schedule know that it waits.
  if not kind or pause.ends() or alerts.find(kind, room.name) then
    room.kind = nil
    return
  end
  if room.kind ~= kind then room.kind, room.since = kind, core.now() end
  if not room.alarm:await(room.since + OWED_SECONDS) then return end
  if is_unsure then return room.alarm:within(LOOK_EVERY_SECONDS) end
  alerts.raise(kind, room.name, ("%s has not %s: %s"):format(room.name, debt.is_open and "opened" or "closed", cause))
end

---@param name string of a room whose debt may have changed
function M.touch(name)
  if watched[name] then watched[name].alarm:within(GATHER_SECONDS) end
end

function M.touch_all()
  for _, name in ipairs(names.sorted(watched)) do M.touch(name) end
end

---@param address string of a projector whose alert has been raised or cleared
function M.touch_rooms_of(address)
  for _, name in ipairs(names.sorted(waiting_for[address] or {})) do M.touch(name) end
end

---@param site projector.Site
function M.use(site)
  local older, kept = watched, {}
  watched, waiting_for = {}, {}
  for position, declared in ipairs(site.rooms) do
    local room = older[declared.name] or { name = declared.name }
    room.alarm = room.alarm or alarms.new(function() review(room) end)
    watched[room.name], older[room.name], kept[position] = room, nil, room.name
    M.touch(room.name)
  end
  for _, room in pairs(older) do room.alarm:cancel() end
  for _, kind in ipairs({ "not_closed", "not_opened" }) do alerts.keep_only(kind, kept) end
end

function M.stop()
  for _, room in pairs(watched) do room.alarm:cancel() end
  watched, waiting_for = {}, {}
end

return M
