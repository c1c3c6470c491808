-- The runs that a site's schedules and hours will start. Call all of this from a task: it gives way to the loop.
--
-- Each schedule and each room is a stream of runs, which is worked out only as far as the caller has come.

local heap = require("projector.base.heap")
local paces = require("projector.task.pace")

local M = {}

local DAY_SECONDS = 86400
local STEP_SECONDS = 16 * DAY_SECONDS
-- These end the search where `except` removes every run, and where hours never change.
local EXCEPTED_IN_A_ROW_AT_MOST, QUIET_SECONDS_AT_MOST = 200000, 3660 * DAY_SECONDS

---@class projector.ComingRun
---@field time integer
---@field scene string
---@field trigger "schedule"|"hours"

---Each call moves on to a later time, or to another run at the same time. It gives that time, or nil at the end; and
---the scene that runs then, unless it has only found that none runs before.
---@alias projector.RunStream fun(): number?, projector.Scene?

---@param schedule projector.Schedule
---@param after number
---@return projector.RunStream
local function stream_of_schedule(schedule, after)
  local excepted = 0
  return function()
    after = excepted < EXCEPTED_IN_A_ROW_AT_MOST and schedule.at:next(after) or nil
    excepted = after and schedule.except:covers(after) and excepted + 1 or 0
    return after, excepted == 0 and schedule.scene or nil
  end
end

---@param room projector.DeclaredRoom
---@param time number
---@return table<projector.OpeningHours, true> those whose scene has run since the room was last closed
local function have_opened(room, time)
  local opened = {}
  if not room.openings[2] then return opened end
  local is_open, since = room.hours:state(time)
  for _, opening in ipairs(is_open and room.openings or {}) do
    local is_in_force, changed = opening.hours:state(time)
    opened[opening] = is_in_force or changed and changed > (since or -math.huge) or nil
  end
  return opened
end

---@param room projector.DeclaredRoom
---@param after number
---@param last number
---@return number time of the first change in any of its rules, or else `last`
---@return projector.OpeningHours[]? those that begin then; nil if none changes
local function next_change(room, after, last)
  local begin
  for _, opening in ipairs(room.openings) do
    local time, opens = opening.hours:next(after, last)
    if time and (time < last or not begin) then last, begin = time, {} end
    if time and opens then begin[#begin + 1] = opening end
  end
  return last, begin
end

---A rule's `open` runs as the rule begins, unless that scene has opened the room already. `close` runs when no rule
---is open.
---@param room projector.DeclaredRoom
---@param after number
---@return projector.RunStream
local function stream_of_room(room, after)
  local opened, due, changed = have_opened(room, after), {}, after
  return function()
    if due[1] then return after, table.remove(due, 1) end
    if after - changed > QUIET_SECONDS_AT_MOST then return nil end
    local begin
    after, begin = next_change(room, after, after + STEP_SECONDS)
    if not begin then return after end
    changed = after
    for _, opening in ipairs(begin) do
      if not opened[opening] then due[#due + 1], opened[opening] = opening.open, true end
    end
    if not begin[1] and not (room.openings[2] and room.hours:is_open(after)) then opened, due = {}, { room.close } end
    return after, table.remove(due, 1)
  end
end

---@param stream projector.RunStream
---@return integer? time, projector.Scene? scene
local function first_of(stream)
  local pace = paces.new()
  for time, scene in stream do
    if scene then return time, scene end
    pace()
  end
end

---@param schedule projector.Schedule
---@param after number
---@return integer? time of its next run
function M.next_of(schedule, after)
  return (first_of(stream_of_schedule(schedule, after)))
end

---@class projector.TimetableHead
---@field stream projector.RunStream
---@field position integer runs at one time come in the order in which they were declared
---@field trigger "schedule"|"hours"
---@field has_args? boolean
---@field time? number
---@field scene? projector.Scene

---@param a projector.TimetableHead
---@param b projector.TimetableHead
---@return boolean
local function is_earlier(a, b)
  return a.time < b.time or a.time == b.time and a.position < b.position
end

---@param site projector.Site
---@param after number
---@param pace fun()
---@return projector.TimetableHead[] heap
local function heads_of(site, after, pace)
  local heads = {}
  local function add(stream, trigger, has_args)
    local time, scene = stream()
    heads[#heads + 1] = time
      and { stream = stream, position = #heads, trigger = trigger, has_args = has_args, time = time, scene = scene }
    pace()
  end
  for _, schedule in ipairs(site.schedules) do
    add(stream_of_schedule(schedule, after), "schedule", schedule.args ~= nil)
  end
  for _, room in ipairs(site.rooms) do add(stream_of_room(room, after), "hours") end
  heap.order(heads, is_earlier)
  return heads
end

---The runs in their order, for a `for` loop. Leaving the loop early saves the rest of the work.
---@param site projector.Site
---@param after number
---@param last? number the latest time that counts
---@return fun(): projector.ComingRun?
function M.runs(site, after, last)
  local pace = paces.new()
  local heads, listed_at = heads_of(site, after, pace), { schedule = {}, hours = {} }
  return function()
    while heads[1] and heads[1].time <= (last or math.huge) do
      local head = heads[1]
      local time, scene = head.time, head.scene
      head.time, head.scene = head.stream()
      if head.time then heap.sink(heads, 1, is_earlier) else heap.drop_least(heads, is_earlier) end
      pace()
      -- Two rules that name the same run at the same time start it once.
      if scene and (head.has_args or listed_at[head.trigger][scene] ~= time) then
        if not head.has_args then listed_at[head.trigger][scene] = time end
        return { time = time, scene = scene.name, trigger = head.trigger }
      end
    end
  end
end

---@param site projector.Site
---@param after number
---@param count integer at most, and at least 1
---@param last? number the latest time that counts
---@return projector.ComingRun[]
function M.coming(site, after, count, last)
  local list = {}
  for run in M.runs(site, after, last) do
    list[#list + 1] = run
    if #list == count then break end
  end
  return list
end

return M
