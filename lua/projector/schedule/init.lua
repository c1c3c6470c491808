-- The scheduler: one task that sleeps until something is due, and notices when the wall clock jumps.

local core = require("projector.core")
local instant = require("projector.time.instant")
local names = require("projector.base.names")
local output = require("projector.task.output")
local pause = require("projector.schedule.pause")
local rooms = require("projector.schedule.room")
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
---@field private series projector.Series[]
---@field private rooms projector.Room[]
---@field private task projector.Task
---@field private offset number the wall clock less the monotonic one
---@field private absence? string why time has gone by unseen, until that has been dealt with
---@field private unseen table<string, table> the power of each projector that was told during it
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
function Scheduler:start_due(now)
  local absence, due = self.absence, {}
  for position, each in ipairs(self.series) do
    local occurrence = (absence or each.due and each.due <= now) and each:advance(now, absence)
    if occurrence then due[#due + 1], occurrence.position = occurrence, position end
  end
  table.sort(due, function(a, b) return a.time < b.time or a.time == b.time and a.position < b.position end)
  local is_paused = pause.ends() ~= nil
  for _, occurrence in ipairs(due) do occurrence.series:deal_with(occurrence, now, is_paused) end
  for _, room in ipairs(self.rooms) do
    if absence or room.due <= now then room:advance(now) end
    room:tick(is_paused)
  end
  self.absence, self.ticked_at = nil, now
  for _, name in ipairs(absence and names.sorted(self.unseen) or {}) do
    self:see(name, table.unpack(self.unseen[name]))
  end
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
  local ends = pause.ends()
  local due, seconds = ends or math.huge, self.looks_every or math.huge
  for _, each in ipairs(self.is_held and {} or self.series) do due = math.min(due, each.due or due) end
  for _, room in ipairs(self.is_held and {} or self.rooms) do
    due = math.min(due, room.due)
    if room.retry_at and not ends then seconds = math.min(seconds, room.retry_at - core.now()) end
  end
  local left = due - core.wall()
  if left > 2 * LAST_SLEEP_SECONDS and not core.is_virtual() then left = left - LAST_SLEEP_SECONDS end
  seconds = math.min(seconds, left)
  return seconds < math.huge and math.max(seconds, 0) or nil
end

---@generic T: { key: string }
---@param list T[]
---@return table<string, T>
local function by_key(list)
  local map = {}
  for _, entry in ipairs(list) do map[entry.key] = entry end
  return map
end

---Takes up a site. What was due under the one before is dealt with first, and what only the new one has is not owed.
---@param site projector.Site
function Scheduler:use(site)
  if not self.absence then self:tick() end
  local now, older = core.wall(), by_key(self.rooms)
  self.series = series.of(site, by_key(self.series))
  self.rooms = rooms.of(site, older, function() self:wake() end)
  if not self.absence then
    for _, each in ipairs(self.series) do each:resume_at(self.ticked_at) end
    for _, room in ipairs(self.rooms) do room:advance(now, older[room.key] ~= nil) end
  end
  self.looks_every = nil
  if not core.is_virtual() and (self.series[1] or self.rooms[1]) then
    self.looks_every = LOOK_EVERY_SECONDS
    for _, device in ipairs(site.devices) do
      if device.options.poll ~= false then self.looks_every = LOOK_BESIDE_POLLS_SECONDS end
    end
  end
  self:wake()
end

---@param call "see"|"miss"|"hurry"
function Scheduler:tell_rooms(call, ...)
  -- Until it knows the time, it cannot tell what a projector's state means.
  for _, room in ipairs(self.absence and {} or self.rooms) do room[call](room, ...) end
end

---@param name string of a projector
---@param power projector.Power
---@param is_inferred boolean
function Scheduler:see(name, power, is_inferred)
  self.unseen[name] = self.absence and { power, is_inferred } or nil
  self:tell_rooms("see", name, power, is_inferred)
end

---@param is_orderly boolean false for a rehearsed power cut
function Scheduler:stop(is_orderly)
  self.task:cancel()
  for _, room in ipairs(self.rooms) do room:stop() end
  for _, each in ipairs(is_orderly and self.series or {}) do each:take_back() end
  self.series, self.rooms = {}, {}
end

---@return projector.Scheduler
function M.start()
  local self = setmetatable({ series = {}, rooms = {}, unseen = {}, offset = core.wall() - core.now() }, Scheduler)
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
