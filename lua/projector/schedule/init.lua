-- The scheduler: one task that sleeps until something is due, and notices when the wall clock jumps.

local core = require("projector.core")
local houses = require("projector.schedule.room")
local instant = require("projector.time.instant")
local machine = require("projector.core.room")
local output = require("projector.task.output")
local pause = require("projector.schedule.pause")
local rooms = require("projector.schedule.rooms")
local series = require("projector.schedule.series")
local tasks = require("projector.task")

local M = {}

local JUMP_SECONDS = 2
-- A board without a battery boots in 1970, or 2000. Nothing is due until its clock has been set.
local EARLIEST_TRUE_TIME = 1577836800
-- Only a look at the wall clock shows that it has jumped. Polls take one too.
local LOOK_EVERY_SECONDS, LOOK_BESIDE_POLLS_SECONDS = 1, 60
-- The kernel may draw a sleep out by a thousandth of its length, so the last one before a run is kept short.
local LAST_SLEEP_SECONDS = 0.1

---@class projector.Scheduler
---@field house? projector.House nil until the clock is set
---@field private series projector.Series[]
---@field private timetable projector.core.Timetable
---@field private site? projector.Site
---@field private is_site_new? boolean the house has yet to take it up
---@field private boot string
---@field private room_due number by the wall clock
---@field private order_due number by the monotonic clock
---@field private task projector.Task
---@field private offset number the wall clock less the monotonic one
---@field private absence? string why time has gone by unseen, until that has been dealt with
---@field private ticked_at? number by the wall clock
---@field private is_held? boolean for a clock that is not set
---@field private looks_every? number
---@field private looked_at? number by the monotonic clock
local Scheduler = {}
Scheduler.__index = Scheduler

function Scheduler:wake()
  self.task:wake()
end

---@return number seconds by which the wall clock has jumped, or 0
function Scheduler:jump()
  local jump = core.wall() - core.now() - self.offset
  return math.abs(jump) >= JUMP_SECONDS and jump or 0
end

---@return number? seconds until half the time to its next look at the clock has gone
function Scheduler:seconds_to_look()
  return self.looks_every and (self.looked_at or 0) + self.looks_every / 2 - core.now()
end

---@private
---@param now number
---@param is_paused boolean
function Scheduler:start_series(now, is_paused)
  local list, due = self.absence and self.series or {}, {}
  for each in function() return not self.absence and self.timetable:take_due(now) or nil end do
    list[#list + 1] = each
  end
  for _, each in ipairs(list) do due[#due + 1] = each:advance(now, self.absence) end
  table.sort(due, function(a, b)
    return a.time < b.time or a.time == b.time and a.series.position < b.series.position
  end)
  for _, occurrence in ipairs(due) do occurrence.series:deal_with(occurrence, is_paused) end
end

---@private
---@param now number
function Scheduler:start_due(now)
  local is_paused, was_absent = pause.ends() ~= nil, self.absence ~= nil
  if not self.house then
    self.house = houses.new(self.boot, function() self:wake() end, rooms.announce)
    rooms.use(self.house)
  end
  if self.is_site_new then
    self.is_site_new = nil
    self.house:use(self.site, now, was_absent)
  else
    self.house:advance(now, was_absent)
  end
  self:start_series(now, is_paused)
  self.absence, self.ticked_at = nil, now
  local due, seconds = self.house:work(is_paused)
  self.room_due, self.order_due = due, core.now() + seconds
end

---@private
function Scheduler:tick()
  local jump, now = self:jump(), core.wall()
  self.looked_at = core.now()
  self.offset = now - self.looked_at
  if jump ~= 0 then
    output.log(("the clock jumped %s by %d s, from %s to %s"):format(jump > 0 and "forward" or "back",
      math.floor(math.abs(jump) + 0.5), instant.format(math.max(0, now - jump)), instant.format(now)))
    self.absence = self.absence or "the clock jumped over it"
  end
  if now < EARLIEST_TRUE_TIME then
    if not self.is_held then
      output.log(("the clock says %s; nothing is due until it is set"):format(instant.format(now)))
    end
    self.is_held = true
    return
  end
  self.is_held = nil
  pause.review()
  self:start_due(now)
end

---@private
---@return number? seconds until it must look again
function Scheduler:rest()
  local due, seconds = pause.ends() or math.huge, self.looks_every or math.huge
  if not self.is_held then
    due = math.min(due, self.timetable:next_due(), self.room_due)
    seconds = math.min(seconds, self.order_due - core.now())
  end
  local left = due - core.wall()
  if left > 2 * LAST_SLEEP_SECONDS and not core.is_virtual() then left = left - LAST_SLEEP_SECONDS end
  seconds = math.min(seconds, left)
  return seconds < math.huge and math.max(seconds, 0) or nil
end

---Takes up a site. What was due under the one before is dealt with first, and what only the new one has is not owed.
---@param site projector.Site
function Scheduler:use(site)
  if not self.absence then self:tick() end
  self.site, self.series, self.is_site_new = site, series.of(site, self.timetable, self.series), true
  if not self.absence then
    for _, each in ipairs(self.series) do each.core:resume(self.ticked_at) end
    self.is_site_new = nil
    self.house:use(site, core.wall(), false)
  end
  self.looks_every = nil
  if not core.is_virtual() and (self.series[1] or site.rooms[1]) then
    self.looks_every = LOOK_EVERY_SECONDS
    for _, device in ipairs(site.devices) do
      if device.options.poll ~= false then self.looks_every = LOOK_BESIDE_POLLS_SECONDS end
    end
  end
  self:wake()
end

---@param is_orderly boolean false for a rehearsed power cut
function Scheduler:stop(is_orderly)
  self.task:cancel()
  if self.house then self.house:stop() end
  for _, each in ipairs(is_orderly and self.series or {}) do each:take_back() end
  self.series, self.house, self.absence = {}, nil, "the engine has stopped"
  rooms.use(nil)
end

---@param boot string tells this start of the machine from others
---@return projector.Scheduler
function M.start(boot)
  local self = setmetatable({ series = {}, timetable = machine.timetable(), boot = boot }, Scheduler)
  self.offset, self.room_due, self.order_due = core.wall() - core.now(), math.huge, math.huge
  self.absence = "the engine was not running"
  self.task = tasks.start(function()
    while true do
      local ok, failure = pcall(self.tick, self)
      if not ok then output.log("the scheduler: " .. tostring(failure)) end
      core.wait(not ok and LOOK_EVERY_SECONDS or self:rest())
    end
  end, { name = "the scheduler", background = true })
  return self
end

return M
