-- A room is what one pair of `hours` scenes opens and closes. It runs whichever is due and not yet done, tries again
-- when that fails, and does not fight a person.

local asks = require("projector.task.ask")
local core = require("projector.core")
local errors = require("projector.base.errors")
local history = require("projector.scene.history")
local output = require("projector.task.output")
local records = require("projector.schedule.records")
local rooms = require("projector.schedule.rooms")
local runs = require("projector.scene.runs")
local tasks = require("projector.task")

local M = {}

local FIRST_RETRY_SECONDS, LONGEST_RETRY_SECONDS = 30, 900
local SOONEST_RETRY_SECONDS = 5
local LOOK_AHEAD_SECONDS = 32 * 86400

---What is stored of the present period, which is one spell of being open or closed.
---@class projector.RoomRecord
---@field period integer counts them
---@field is_open boolean
---@field time number an instant within it
---@field was_tried? boolean
---@field is_done? boolean

---What is stored of a projector that the room's scenes switch.
---@class projector.MemberRecord
---@field is_member? boolean
---@field is_lit_by_open? boolean
---@field seen? "on"|"off"
---@field moved_in? integer the period in which somebody switched it against the room

---@class projector.Attempt
---@field period integer
---@field scene projector.Scene
---@field run? projector.Run
---@field lost table<string, true> projectors that have lost power meanwhile, and are not on again

---@class projector.Room
---@field key string
---@field opening projector.OpeningHours
---@field due? number by the wall clock: its next change, or excepted opening
---@field retry_at? number by the monotonic clock
---@field private wake fun()
---@field private attempt? projector.Attempt
---@field private failed_at? number
---@field private back_off? number
---@field private present table<string, true> the projectors that have answered since they, or we, were last away
---@field private skipped? projector.time.Skipped the next excepted opening
---@field private said_paused? integer the period
---@field private is_stopped? boolean
---@field private since? integer when the period began
---@field private cause? string of the next attempt
local Room = {}
Room.__index = Room

---@param site projector.Site
---@param before table<string, projector.Room> those of the site that it replaces
---@param wake fun() has the scheduler call `tick`
---@return projector.Room[]
function M.of(site, before, wake)
  local list = {}
  for position, opening in ipairs(site.openings) do
    local key = "hours\t" .. opening.key
    list[position] = before[key] or setmetatable({ key = key, wake = wake, present = {} }, Room)
    list[position].opening = opening
  end
  rooms.use(list)
  return list
end

---@private
---@param name string
---@return projector.MemberRecord
---@return string key
function Room:member(name)
  local key = self.key .. "\t" .. name
  return records.get(key), key
end

---@param record {is_open: boolean}
---@return projector.Scene
function Room:scene_for(record)
  return record.is_open and self.opening.open or self.opening.close
end

---Finds out which period it is.
---@param now number
---@param was_edited? boolean the rules are new, so only open and closed can be compared
function Room:advance(now, was_edited)
  local hours, record = self.opening.hours, records.get(self.key)
  local is_open, since = hours:state(now)
  local is_same = record.is_open == is_open and select(2, hours:state(record.time)) == since
  if was_edited and not is_same and record.is_open == is_open then
    record.time = now
    records.save(self.key)
  elseif not is_same then
    record.period, record.is_open, record.time = (record.period or 0) + 1, is_open, now
    record.was_tried, record.is_done = nil, nil
    self.retry_at, self.back_off = nil, nil
  end
  local skipped = self.skipped
  if skipped and skipped.time <= now then
    history.skip(self.opening.open.name, "hours", skipped.time, "except " .. skipped.reason)
  end
  self.since, self.due = since, math.min(hours:next(now) or math.huge, now + LOOK_AHEAD_SECONDS)
  self.skipped = hours:skipped(now, self.due)[1]
  if self.skipped then self.due = self.skipped.time end
end

---Whether another try would only meet the same blocked lamps.
---@param failure projector.Error
---@return boolean
local function is_all_faults(failure)
  for _, part in pairs(failure.errors or {}) do
    if not is_all_faults(part) then return false end
  end
  return failure.errors ~= nil or failure.fault == true
end

---@private
---@param attempt projector.Attempt
---@param failure? projector.Error
function Room:conclude(attempt, failure)
  local record = records.get(self.key)
  if self.attempt == attempt then self.attempt = nil end
  if self.is_stopped or attempt.period ~= record.period then return end
  -- A run that was cancelled or overtaken was stopped on purpose.
  if failure and not is_all_faults(failure) then
    self.back_off = math.min(self.back_off and 2 * self.back_off or FIRST_RETRY_SECONDS, LONGEST_RETRY_SECONDS)
    self.failed_at, self.retry_at = core.now(), core.now() + self.back_off
    output.log(("hours: trying %s again in %d s"):format(attempt.scene.name, self.back_off))
  elseif not next(attempt.lost) then
    record.is_done, self.back_off = true, nil
    records.save(self.key, true)
  end
  if not next(attempt.lost) then self.cause = nil end
  self.failure = failure
  rooms.announce(self)
  self.wake()
end

---What a run of the room's scenes carries with it.
---@private
---@param record projector.RoomRecord
---@return projector.Context
function Room:context(record)
  local is_open, period, is_first, verdicts = record.is_open, record.period, not record.was_tried, {}
  local context = { ask = is_first and is_open and asks.new() or nil }
  -- Decided once for each run, so that a scene is free to switch a projector both ways.
  function context.spares(device)
    if verdicts[device.name] == nil then verdicts[device.name] = self:member(device.name).moved_in == period end
    return verdicts[device.name]
  end
  function context.on_power(device, wanted)
    local member, key = self:member(device.name)
    local is_lit = member.is_lit_by_open
    if is_open then is_lit = wanted == "on" end
    if member.is_member and member.is_lit_by_open == is_lit then return end
    member.is_member, member.is_lit_by_open = true, is_lit
    records.save(key)
  end
  return context
end

---@private
---@param record projector.RoomRecord
function Room:begin(record)
  local scene, older = self:scene_for(record), self.attempt
  local attempt, context = { period = record.period, scene = scene, lost = {} }, self:context(record)
  local trigger = self.cause and "hours, " .. self.cause or record.was_tried and "hours, again" or "hours"
  self.attempt, self.retry_at, self.cause = attempt, nil, nil
  if not record.was_tried then
    record.was_tried = true
    records.save(self.key, true)
  end
  rooms.announce(self)
  tasks.start(function()
    if older and older.run then
      older.run.task:cancel(errors.new("cancelled", "cancelled, because the hours have changed"))
      older.run.task:wait()
    end
    if self.attempt ~= attempt then return end
    attempt.run = runs.start(scene, nil, trigger, context)
    attempt.run.task:keep()
    attempt.run.task:wait()
  end, {
    name = "the hours of " .. scene.name,
    background = true,
    on_end = function(task)
      local has_failed = attempt.run and attempt.run.status == "failed"
      self:conclude(attempt, task.failure or has_failed and attempt.run.error or nil)
    end,
  })
end

---@param is_paused boolean
function Room:tick(is_paused)
  local record = records.get(self.key)
  if record.is_done or self.attempt and self.attempt.period == record.period then return end
  if not is_paused then
    if core.now() >= (self.retry_at or -math.huge) then self:begin(record) end
  elseif self.said_paused ~= record.period then
    self.said_paused = record.period
    history.skip(self:scene_for(record).name, "hours", self.since or core.wall(),
      "the schedule is paused; hours catches up when the pause ends")
  end
end

---@private
---@param name string
function Room:reopen(name)
  local record = records.get(self.key)
  if self.attempt then self.attempt.lost[name] = true end
  self.cause, self.retry_at = name .. " has lost power", nil
  if record.is_done then
    record.is_done = nil
    records.save(self.key, true)
  end
  self.wake()
end

---@param name string of a projector
---@param power projector.Power
---@param is_silent boolean that is only what its silence means
function Room:see(name, power, is_silent)
  local was_away = not self.present[name] or is_silent
  self.present[name] = true
  if self.attempt and power == "on" then self.attempt.lost[name] = nil end
  local record, member, key = records.get(self.key), self:member(name)
  local seen = (power == "off" or power == "cooling") and "off" or (power == "on" or not record.is_open) and "on"
  if not member.is_member or not seen or seen == member.seen then return end
  local before = member.seen
  member.seen, member.moved_in = seen, nil
  if record.is_open and before == "on" and power == "off" and was_away then
    if member.is_lit_by_open then self:reopen(name) end
  elseif before and record.was_tried and (seen == "on") ~= record.is_open then
    member.moved_in = record.period
  end
  records.save(key, member.moved_in ~= nil)
end

---@param device projector.Device has stopped answering
---@param failure projector.Error
function Room:miss(device, failure)
  self.present[device.name] = nil
  -- After a power cut such a projector says nothing until it is switched on, so it would never be found off.
  if failure.cause == "silence" and device.definition.power.low_power and records.get(self.key).is_open then
    local member = self:member(device.name)
    if member.seen == "on" and member.is_lit_by_open then self:reopen(device.name) end
  end
end

---A projector is back, so a failed run may work now.
function Room:hurry()
  if not self.retry_at then return end
  self.retry_at = math.min(self.retry_at, self.failed_at + SOONEST_RETRY_SECONDS)
  self.wake()
end

---What is under way is not done.
function Room:stop()
  self.is_stopped = true
end

return M
