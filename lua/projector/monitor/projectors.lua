-- Follows each projector of the running site: its usage, and the alerts fault, offline, left_on and lamp_hours.
--
-- An alert is raised on evidence and cleared on evidence. While nothing is known, as after a start, it stays as it is.

local advice = require("projector.device.advice")
local alarms = require("projector.monitor.alarm")
local alerts = require("projector.alert")
local core = require("projector.core")
local known = require("projector.device.known")
local records = require("projector.device.records")
local rooms = require("projector.schedule.rooms")
local service = require("projector.device.service")
local state = require("projector.state")
local usage = require("projector.usage")

local M = {}

M.KINDS = { "fault", "offline", "left_on", "lamp_hours" }

local OFFLINE_SECONDS, LEFT_ON_SECONDS = 600, 4 * 3600
-- Polls find a common loss over some seconds. Those that are lost within this time are counted from the last of them.
local TOGETHER_SECONDS = 30
-- The time that a room gets to put a lamp out, after a start or when it has lingered.
local GRACE_SECONDS = 300
-- Nothing tells of the end of a block, or that the clock has been set.
local LOOK_EVERY_SECONDS = 60
local IS_LIT = { warming = true, on = true, off = false, cooling = false }

---What must be known of it after a restart, before it has answered.
---@class projector.monitor.Seen
---@field is_lit? boolean when it last told its power
---@field lit_since? number by the wall clock
---@field faults? string those that it last reported, as a list in words

---@class projector.monitor.Watch
---@field device projector.Device
---@field address string
---@field alarm projector.Alarm
---@field seen projector.monitor.Seen
---@field power? projector.Power the last that it has told since the start
---@field is_away? boolean it does not tell its power
---@field is_asked_on? boolean by other than a room, and it has not come on since
---@field loss? { first: number, last: number } by the monotonic clock, while it is missed
---@field forgotten? { at: number, age: number } when it was first found lit in closed rooms, and for how long by then

---@type table<string, projector.monitor.Watch> by address
local watches = {}
---@type projector.alert.Settings
local settings = {}
---@type { first: number, last: number }?
local latest_loss

---@param time number
---@return string
local function moment(time)
  return os.date("%a %Y-%m-%d %H:%M", math.floor(time)) --[[@as string]]
end

---@param watch projector.monitor.Watch
---@param kind projector.AlertKind
---@param text string
local function raise(watch, kind, text)
  alerts.raise(kind, watch.device.name, ("%s: %s"):format(watch.device.name, text), watch.address)
end

---Brings `seen` and the usage up to date.
---@param watch projector.monitor.Watch
---@param found projector.Known
local function take_in(watch, found)
  local before, power = watch.seen, found.online and found.values.power or nil
  local seen = { is_lit = before.is_lit, lit_since = before.lit_since, faults = before.faults }
  local has_started = IS_LIT[power] and before.is_lit == false or power == "warming" and watch.power == "on"
  if power then seen.is_lit, watch.power = IS_LIT[power], power end
  seen.lit_since = seen.is_lit and (not has_started and seen.lit_since or core.wall()) or nil
  if found.values.faults then
    seen.faults = found.values.faults[1] and table.concat(found.values.faults, ", ") or nil
  elseif seen.faults and power and not watch.device.inquiry and not watch.device:has("faults") then
    seen.faults = nil
  end
  watch.seen, watch.is_away = seen, found.trouble ~= nil
  watch.is_asked_on = watch.is_asked_on and not IS_LIT[power]
  if seen.is_lit ~= before.is_lit or seen.lit_since ~= before.lit_since or seen.faults ~= before.faults then
    state.note(records.key("seen", watch.address), seen)
  end
  usage.note(watch.address, { is_lit = IS_LIT[power], is_away = watch.is_away, has_started = has_started,
    lamp_hours = tonumber(found.values.lamp_hours) })
end

---@param watch projector.monitor.Watch
---@param found projector.Known
local function judge_fault(watch, found)
  local line, faults = watch.device.line, watch.seen.faults
  if line.place.projector:block() then
    raise(watch, "fault", (advice.blocked(line, watch.device.name).message:gsub("^fault: ", "")))
    if watch.seen.is_lit then watch.alarm:within(LOOK_EVERY_SECONDS) end
  elseif faults then
    raise(watch, "fault", "it reports a fault: " .. faults)
  elseif found.online ~= nil then
    alerts.clear("fault", watch.address)
  end
end

---@param period number
---@return { first: number, last: number }
local function join_loss(period)
  local now = core.now()
  if not latest_loss or now > latest_loss.first + math.min(TOGETHER_SECONDS, period / 2) then
    latest_loss = { first = now }
  end
  latest_loss.last = now
  return latest_loss
end

---Once it is raised it stands until the projector answers, also while its room is closed.
---@param watch projector.monitor.Watch
---@param found projector.Known
---@param view projector.RoomsView
local function judge_offline(watch, found, view)
  local period = settings.offline == nil and OFFLINE_SECONDS or settings.offline
  local has_answered = not watch.is_away and found.values.power and not found.inferred
  if not period or has_answered then alerts.clear("offline", watch.address) end
  local standing = alerts.find("offline", watch.address)
  local is_missed = period and watch.is_away and (watch.seen.is_lit ~= false or view.is_wanted_on or watch.is_asked_on)
  watch.loss = is_missed and (watch.loss or join_loss(period)) or nil
  local is_renamed = standing and watch.is_away and not standing.text:find(watch.device.name, 1, true)
  if is_renamed or not standing and watch.loss and watch.alarm:await(watch.loss.last + period) then
    raise(watch, "offline", found.online and "it does not tell its power: " .. found.trouble.message
      or ("unreachable since %s: %s"):format(moment(found.offline_since), found.trouble.message))
  end
end

---@param watch projector.monitor.Watch
---@param found projector.Known
---@param view projector.RoomsView
local function judge_left_on(watch, found, view)
  local period = settings.left_on == nil and LEFT_ON_SECONDS or settings.left_on
  if not period or not watch.seen.is_lit or not view.closed_since then
    watch.forgotten = nil
    return alerts.clear("left_on", watch.address)
  end
  if not found.online or not found.values.power then return end
  local since = math.max(watch.seen.lit_since, view.closed_since)
  watch.forgotten = watch.forgotten or { at = core.now(), age = math.max(0, core.wall() - since) }
  local due = watch.forgotten.at + math.max(period - watch.forgotten.age, math.min(period, GRACE_SECONDS))
  -- With `linger` as long as `left_on`, the room is about to deal with it.
  local lingers_until = view.lingers_until and core.now() + view.lingers_until - core.wall()
  if lingers_until and math.abs(lingers_until - due) < GRACE_SECONDS then due = lingers_until + GRACE_SECONDS end
  local is_going_out = found.wanted_power == "off" and not watch.alarm:await(due + GRACE_SECONDS)
  if alerts.find("left_on", watch.address) or not is_going_out and watch.alarm:await(due) then
    raise(watch, "left_on", ("its lamp has burnt in a closed room since %s"):format(moment(since)))
  end
end

---@param watch projector.monitor.Watch
---@param found projector.Known
local function judge_lamp_hours(watch, found)
  local hours, limit = tonumber(found.values.lamp_hours), settings.lamp_hours
  if not limit or hours and hours < limit then
    alerts.clear("lamp_hours", watch.address)
  elseif hours then
    raise(watch, "lamp_hours", ("its lamp has reached %d hours"):format(limit))
  end
end

---@param watch projector.monitor.Watch
local function review(watch)
  local found, view = known.in_brief(watch.device.line, "power", "faults", "lamp_hours"), rooms.about(watch.device)
  take_in(watch, found)
  if service.is_disabled(watch.device) then
    watch.loss, watch.forgotten, watch.is_asked_on = nil, nil, nil
    for _, kind in ipairs(M.KINDS) do alerts.clear(kind, watch.address) end
    return
  end
  judge_fault(watch, found)
  judge_offline(watch, found, view)
  judge_lamp_hours(watch, found)
  if rooms.is_ready() then judge_left_on(watch, found, view) else watch.alarm:within(LOOK_EVERY_SECONDS) end
end

---@param address string
---@return projector.monitor.Watch
local function new_watch(address)
  local record = state.recall(records.key("seen", address))
  local watch = { address = address, seen = {} }
  if type(record) == "table" then
    if type(record.is_lit) == "boolean" then watch.seen.is_lit = record.is_lit end
    watch.seen.lit_since = tonumber(record.lit_since)
    watch.seen.faults = record.faults and tostring(record.faults) or nil
  end
  watch.alarm = alarms.new(function() review(watch) end)
  return watch
end

---@param line projector.Line something may have changed for it
function M.touch(line)
  local watch = watches[line.address]
  if watch then watch.alarm:within(0) end
end

---@param device projector.Device has been asked, by other than a room, to go that way
---@param way projector.Way
function M.hear_request(device, way)
  local watch = watches[device.line.address]
  if not watch then return end
  watch.is_asked_on = way == "on"
  watch.alarm:within(0)
end

---@param device projector.Device
---@return "unheard"|"missed"|"asleep"|"present" missed: it is on its way to the alert `offline`; asleep: it is
---unreachable, and was last seen dark
function M.presence(device)
  local watch = watches[device.line.address]
  if not watch then return "present" end
  if not watch.is_away then return (watch.power or device.options.poll == false) and "present" or "unheard" end
  return watch.loss and "missed" or watch.seen.is_lit == false and "asleep" or "present"
end

---@param site projector.Site
function M.use(site)
  local older, addresses, is_kept = watches, {}, {}
  watches, settings = {}, site.settings.alerts or {}
  for _, device in ipairs(site.devices) do
    local address = device.line.address
    local watch = watches[address]
    if not watch then
      watch, older[address] = older[address] or new_watch(address), nil
      watches[address], watch.device, addresses[#addresses + 1] = watch, device, address
      is_kept[records.key("seen", address)] = true
      watch.alarm:within(0)
    elseif watch.device.options.poll == false then
      watch.device = device
    end
  end
  for address, watch in pairs(older) do
    watch.alarm:cancel()
    usage.note(address, {})
  end
  for _, key in ipairs(state.keys(records.key("seen", ""))) do
    if not is_kept[key] then state.note(key, nil) end
  end
  for _, kind in ipairs(M.KINDS) do alerts.keep_only(kind, addresses) end
  usage.keep_only(addresses)
end

function M.stop()
  for _, watch in pairs(watches) do watch.alarm:cancel() end
  watches, latest_loss = {}, nil
end

return M
