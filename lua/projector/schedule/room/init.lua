-- The house: the running site's rooms in the machine of engine/room/. It tells the machine the hours and what the
-- projectors do, and carries out its orders.

local asks = require("projector.task.ask")
local attempts = require("projector.schedule.room.attempt")
local core = require("projector.core")
local history = require("projector.scene.history")
local known = require("projector.device.known")
local layout = require("projector.schedule.room.layout")
local machine = require("projector.core.room")
local names = require("projector.base.names")
local output = require("projector.task.output")
local power = require("projector.device.power")
local read = require("projector.device.read")
local service = require("projector.device.service")
local storage = require("projector.schedule.room.storage")
local tasks = require("projector.task")
local upgrade = require("projector.schedule.room.upgrade")

local M = {}

local LOOK_AHEAD_SECONDS, AFTER_FAILURE_SECONDS = 32 * 86400, 60
local TRIGGERS = {
  first = "hours",
  again = "hours, again",
  power_cut = "hours, %s has lost power",
  ["return"] = "hours, %s is back",
  repair = "hours, %s is not as it should be",
  linger = "hours, %s has been left on",
  release = "hours, for the other gear",
  addition = "hours, for a new projector",
}

---@class projector.House
---@field core projector.core.House
---@field site? projector.Site
---@field rooms projector.Room[]
---@field room_named table<string, projector.Room>
---@field units table<string, projector.Unit> by address
---@field duties_by_other_scene table<string, projector.Duty[]> by the folded name of a scene that goes against them
---@field openings_by_address table<string, projector.Duty[]> of a projector that their scene may switch
---@field boot string which start of the machine this is
---@field private wake fun()
---@field private announce fun(room?: projector.Room, unit?: projector.Unit)
local House = {}
House.__index = House

---Brings back what was stored. Call it once the clock is set.
---@param boot string
---@param wake fun() has `work` called soon
---@param announce fun(room?: projector.Room, unit?: projector.Unit) is told of each that has changed
---@return projector.House
function M.new(boot, wake, announce)
  local self = setmetatable({ core = machine.house(), rooms = {}, room_named = {}, units = {} }, House)
  self.duties_by_other_scene, self.openings_by_address = {}, {}
  self.boot, self.wake, self.announce = boot, wake, announce
  storage.restore(self)
  return self
end

---@private
function House:store_changes()
  local changed = {}
  for owner, level in self.core.take_change, self.core do
    changed[#changed + 1] = owner
    if level ~= "shown" then storage.save(self, owner, level == "urgent") end
  end
  storage.sync()
  for _, owner in ipairs(changed) do self.announce(owner.duties and owner, owner.address and owner) end
end

---Call it after telling the machine anything.
function House:follow_up()
  self:store_changes()
  self.wake()
end

---@param device projector.Device
---@return boolean whether silence may be its standby
local function may_sleep(device)
  local options = device.options
  return (options.wake or options.standby == "silent" or device.definition.power.low_power) and true or false
end

---@param unit projector.Unit
local function tell_state(unit)
  unit.core:set_blocked(unit.device.line.place.projector:block() ~= nil)
  unit.core:set_disabled(service.is_disabled(unit.device))
end

---@param unit projector.Unit is new to this house
local function tell_knowledge(unit)
  local found = known.of(unit.device.line)
  tell_state(unit)
  if found.online == false then
    unit.core:miss(may_sleep(unit.device))
  elseif found.online and found.values.power then
    unit.core:see(found.values.power, found.inferred, true)
  end
end

---A scene may also open a projector for itself.
---@param device projector.Device
---@return projector.Unit
function House:unit_for(device)
  local unit = self.units[device.line.address]
  if not unit then
    unit = layout.add_unit(self, device.line.address)
    unit.device, unit.is_undeclared = device, true
    tell_knowledge(unit)
  end
  return unit
end

---@private
---@param line projector.Line
---@return projector.Unit?
function House:unit_on(line)
  local unit = self.units[line.address]
  return unit and unit.device and (line.owner or unit.is_undeclared) and unit or nil
end

---@param line projector.Line
---@param sight projector.Sight
function House:see(line, sight)
  local unit = self:unit_on(line)
  if not unit then return end
  tell_state(unit)
  unit.core:see(sight.power, sight.is_inferred, sight.is_after_gap, sight.earlier)
  self:follow_up()
end

---@param line projector.Line has stopped answering
function House:miss(line)
  local unit = self:unit_on(line)
  if not unit then return end
  unit.core:miss(may_sleep(unit.device))
  self:follow_up()
end

---@param line projector.Line may have been blocked, or taken out of service, or the reverse
function House:review(line)
  local unit = self:unit_on(line)
  if not unit then return end
  tell_state(unit)
  self:follow_up()
end

---@param device projector.Device
---@param way projector.Way
---@param attempt? projector.Attempt
function House:hear_request(device, way, attempt)
  local unit = self.units[device.line.address]
  if not unit then return end
  unit.core:ask(way, attempt and not attempt.duty.is_removed and attempt.duty.core or nil)
  self:follow_up()
end

---@param device projector.Device
function House:hear_request_end(device)
  local unit = self.units[device.line.address]
  if not unit then return end
  unit.core:end_request()
  self:follow_up()
end

---Somebody wants otherwise. A closing that has not come to a projector yet must still watch over it.
---@param duty projector.Duty
function House:forgive(duty)
  for _, device in ipairs(duty.is_opening and {} or duty.devices) do duty.core:expect(self:unit_for(device).core) end
  duty.core:forgive()
end

---@param run projector.Run has just been started
function House:hear_run(run)
  local attempt = run.task.context.attempt
  for _, duty in ipairs(self.duties_by_other_scene[names.fold(run.scene)] or {}) do
    if not attempt or attempt.duty.room ~= duty.room then self:forgive(duty) end
  end
  self:follow_up()
end

---@param room projector.Room
---@param now number
---@param were_edited? boolean
local function advance(room, now, were_edited)
  local hours, next_look = room.declared.hours, now + LOOK_AHEAD_SECONDS
  local open_rules, first_skipped = {}, nil
  for _, duty in ipairs(room.duties) do
    local own = duty.opening and duty.opening.hours
    if own then
      if duty.skipped and duty.skipped.time <= now then
        history.skip(duty.scene.name, "hours", duty.skipped.time, "except " .. duty.skipped.reason)
      end
      next_look = own:next(now, next_look) or next_look
      duty.skipped = own:skipped(now, next_look)[1]
      first_skipped = duty.skipped and math.min(duty.skipped.time, first_skipped or math.huge) or first_skipped
      open_rules[#open_rules + 1] = own:is_open(now) and duty or nil
    end
  end
  local is_open, since = hours:state(now)
  local was_open, was_since = hours:state(room.core:time() or now)
  room.core:advance(now, is_open, since, was_open, was_since, were_edited,
    math.min(first_skipped or next_look, next_look))
  for _, duty in ipairs(open_rules) do duty.core:note_rule((select(2, duty.opening.hours:state(now)))) end
end

---Hours that cannot be worked out must not take the room off the agenda, nor hold up the others.
---@param room projector.Room
---@param now number
---@param were_edited? boolean
local function advance_safely(room, now, were_edited)
  local has_worked, failure = pcall(advance, room, now, were_edited)
  if has_worked then return end
  room.core:defer(now + AFTER_FAILURE_SECONDS)
  output.log(("the hours of %s: %s"):format(room.name, tostring(failure)))
end

---Takes up a site, or the new times of the one that it has.
---@param site projector.Site
---@param now number
---@param was_absent boolean time has gone by unseen
function House:use(site, now, was_absent)
  local changes = site ~= self.site and layout.arrange(self, site)
  if not self.site then upgrade.take_over(self, changes.new_rooms) end
  self.site = site
  for _, room in ipairs(self.rooms) do
    advance_safely(room, now, not was_absent)
    storage.save(self, room)
  end
  for _, owner in ipairs(changes and changes.dropped or {}) do
    storage.forget(owner)
    if owner.duties then self.announce(owner) end
  end
  for _, unit in ipairs(changes and changes.new_units or {}) do tell_knowledge(unit) end
end

---@type table<projector.core.OrderKind, fun(self: projector.House, duty: projector.Duty, unit?: projector.Unit,
---motive: projector.core.Motive)>
local ORDERS = {}

function ORDERS.run(self, duty, unit, motive)
  -- An opening is a person's standing wish, so it may try a blocked lamp once.
  if motive == "first" then duty.ask = duty.opening and asks.new() end
  local trigger = TRIGGERS[motive]:format(unit and unit.device and unit.device.name or "a projector")
  attempts.new(self, duty):start(trigger, motive)
end

function ORDERS.stop(_, duty)
  local is_active, _, owes_since = duty.core:inspect()
  duty.attempt:stop(not is_active and "the hours have changed" or owes_since and "it is to start over"
    or "the room's other scene has been run")
end

function ORDERS.tell_pause(_, duty)
  history.skip(duty.scene.name, "hours", select(2, duty.core:inspect()) or core.wall(),
    "the schedule is paused; hours catches up when the pause ends")
end

---@param self projector.House
---@param duty projector.Duty
---@param unit projector.Unit
---@param fn fun(device: projector.Device)
local function prod(self, duty, unit, fn)
  local device = unit.device
  if not device or unit.prod then return end
  unit.prod = tasks.start(function() pcall(fn, device) end, {
    name = "the hours of " .. device.name,
    background = true,
    context = { site = self.site, attempt = attempts.new(self, duty) },
    on_end = function() unit.prod = nil end,
  })
end

function ORDERS.wake(self, duty, unit)
  prod(self, duty, unit, function(device)
    if not unit.is_said_to_sleep then
      output.log(("hours: %s does not answer and may be asleep, so it is sent \"on\" every 15 minutes")
        :format(device.name))
    end
    unit.is_said_to_sleep = true
    power.set(device, "on", {})
    unit.is_said_to_sleep = nil
  end)
end

function ORDERS.darken(self, duty, unit)
  prod(self, duty, unit, function(device)
    output.log(("hours: %s cannot get past a dead projector, so %s is switched off without it")
      :format(duty.scene.name, device.name))
    power.set(device, "off", {})
  end)
end

function ORDERS.look(self, duty, unit)
  if unit.is_undeclared or unit.device.options.poll == false then prod(self, duty, unit, read.power) end
end

---@param now number
---@param was_absent boolean
function House:advance(now, was_absent)
  for _, room in ipairs(was_absent and self.rooms or {}) do advance_safely(room, now) end
  for room in function() return self.core:take_due_room(now) end do advance_safely(room, now) end
end

---@param is_paused boolean
---@return number due by the wall clock, the next change of a room
---@return number seconds until the next order
function House:work(is_paused)
  self.core:set_paused(is_paused)
  for kind, duty, unit, motive in self.core.take_order, self.core do ORDERS[kind](self, duty, unit, motive) end
  local due, seconds = self.core:next_work()
  self:store_changes()
  return due, seconds
end

---What is under way is not done.
function House:stop()
  for _, room in ipairs(self.rooms) do
    for _, duty in ipairs(room.duties) do
      if duty.attempt then duty.attempt:abandon() end
    end
  end
  for _, address in ipairs(names.sorted(self.units)) do
    if self.units[address].prod then self.units[address].prod:cancel() end
  end
end

return M
