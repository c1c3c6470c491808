-- Watches the running site for what needs a person, and tells of it.

local alarms = require("projector.monitor.alarm")
local alerts = require("projector.alert")
local debts = require("projector.monitor.debts")
local delivery = require("projector.delivery")
local events = require("projector.site.events")
local known = require("projector.device.known")
local owed = require("projector.device.owed")
local pause = require("projector.schedule.pause")
local projectors = require("projector.monitor.projectors")
local report = require("projector.monitor.report")
local rooms = require("projector.schedule.rooms")
local service = require("projector.device.service")
local state = require("projector.state")
local usage = require("projector.usage")

local M = {}

local IS_OF_PROJECTOR = { fault = true, lamp_hours = true, left_on = true, offline = true }
local IS_WATCHED = { power = true, faults = true, lamp_hours = true }
-- Nothing tells that the disk works again.
local LOOK_AT_DISK_SECONDS = 1

---@type projector.Event[]? nil while a site runs; until then, those that no handler could hear
local held = {}
---@type projector.Alarm
local disk_alarm

disk_alarm = alarms.new(function()
  local trouble = state.trouble()
  if not trouble then return alerts.clear("state", "state") end
  alerts.raise("state", "state", trouble .. "; a restart would lose what has happened since")
  disk_alarm:within(LOOK_AT_DISK_SECONDS)
end)

---Call it when the state may have run into trouble. Never waits.
function M.look_at_state()
  if not held then disk_alarm:within(0) end
end

---@param alert projector.Alert
---@param is_raised boolean
---@param id string
local function tell(alert, is_raised, id)
  local device = IS_OF_PROJECTOR[alert.kind] and alert.subject or nil
  local event = { name = "alert", kind = alert.kind, subject = alert.subject, text = alert.text, since = alert.since,
    raised = is_raised, device = device }
  delivery.post({ alert = alert, raised = is_raised })
  if device then debts.touch_rooms_of(id) end
  if held then held[#held + 1] = event else events.emit(event) end
end

---@param site projector.Site
---@param is_live boolean
local function follow(site, is_live)
  if site.parent or not is_live then return end
  local missed = held or {}
  held = nil
  for _, event in ipairs(missed) do events.emit(event) end
  state.together(function()
    for _, part in ipairs({ delivery, projectors, debts, report }) do part.use(site) end
  end)
  M.look_at_state()
end

---Call it once, in a process that runs a site, before the first is entered.
function M.start()
  alerts.start()
  alerts.watch(tell)
  events.watch_live(follow)
  events.listen(function(event, line)
    if line and event.name ~= "change" then projectors.touch(line) end
  end)
  known.listen(function(line, name)
    if IS_WATCHED[name] then projectors.touch(line) end
  end)
  owed.listen(function(device, way, attempt)
    if not attempt then projectors.hear_request(device, way) end
  end)
  service.watch(function(device)
    projectors.touch(device.line)
    debts.touch_rooms_of(device.line.address)
  end)
  rooms.watch(function(room_name, device)
    if room_name then debts.touch(room_name) end
    if device then projectors.touch(device.line) end
  end)
  pause.watch(debts.touch_all)
end

---Call it when the site has been left, and before the state is closed.
---@param is_orderly? boolean it may wait briefly. If not, what a kill would lose is lost
function M.stop(is_orderly)
  local has_run = not held
  held = {}
  disk_alarm:cancel()
  for _, part in ipairs({ projectors, debts, report }) do part.stop() end
  if has_run and (is_orderly or state.is_in_memory()) then usage.write() end
  usage.stop()
  delivery.stop(is_orderly)
end

return M
