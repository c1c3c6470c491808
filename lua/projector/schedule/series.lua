-- A series is every scheduled run of one scene with the same arguments. engine/room/timetable.c says which are due;
-- this starts them, or tells the history why not.

local asks = require("projector.task.ask")
local history = require("projector.scene.history")
local instant = require("projector.time.instant")
local json = require("projector.base.json")
local names = require("projector.base.names")
local records = require("projector.schedule.records")
local runs = require("projector.scene.runs")

local M = {}

-- A schedule may try a lamp with a fault again, but only once the fault is this old.
local FAULT_PATIENCE_SECONDS = 6 * 3600

---@class projector.Series
---@field key string
---@field position integer in the site
---@field schedules projector.Schedule[]
---@field core projector.core.Series
---@field private run? projector.Run the last that it started
local Series = {}
Series.__index = Series

---@param site projector.Site
---@param timetable projector.core.Timetable
---@param before projector.Series[] those of the site that it replaces
---@return projector.Series[]
function M.of(site, timetable, before)
  local list, by_key, older = {}, {}, {}
  for _, series in ipairs(before) do older[series.key] = series end
  for _, schedule in ipairs(site.schedules) do
    local is_plain, args = pcall(json.encode, schedule.args)
    local key = ("schedule\t%s\t%s"):format(names.fold(schedule.scene.name), is_plain and args or schedule.at.text)
    if not by_key[key] then
      local series = older[key] or setmetatable({ key = key }, Series)
      series.core = series.core or timetable:add(series, records.get(key).spans)
      series.position, series.schedules = #list + 1, {}
      list[#list + 1], by_key[key] = series, series
    end
    table.insert(by_key[key].schedules, schedule)
  end
  for _, series in ipairs(before) do
    if not by_key[series.key] then series.core:remove() end
  end
  return list
end

---@private
---@param is_urgent? boolean
function Series:save(is_urgent)
  records.put(self.key, { spans = self.core:spans() }, is_urgent)
  records.sync()
end

---@private
---@param schedule projector.Schedule
---@param time integer
---@param reason string
function Series:skip(schedule, time, reason)
  if not self.core:is_news(time, reason) then return end
  history.skip(schedule.scene.name, "schedule " .. schedule.at.text, time, reason)
end

---@class projector.Occurrence
---@field series projector.Series
---@field schedule projector.Schedule
---@field time integer
---@field is_late boolean
---@field reason? string why it does not run

---@private
---@param occurrence projector.Occurrence
function Series:start(occurrence)
  local schedule, time = occurrence.schedule, occurrence.time
  local trigger = "schedule " .. schedule.at.text
  if occurrence.is_late then trigger = ("%s, caught up from %s"):format(trigger, instant.format(time)) end
  local args = {}
  for name, value in pairs(schedule.args or {}) do args[name] = value end
  local context = { ask = asks.new(FAULT_PATIENCE_SECONDS) }
  local started, run, is_new = pcall(runs.start, schedule.scene, args, trigger, context)
  if not started then return self:skip(schedule, time, run.message) end
  run.task:keep()
  if not is_new then return self:skip(schedule, time, ("its run %d was still under way"):format(run.id)) end
  self.run = run
  self.core:is_news(time, nil)
end

---Moves on to `now`.
---@param now number
---@param absence? string why the engine has not seen the time go by, after a start or a jump of the clock
---@return projector.Occurrence? the one to deal with, if any has come
function Series:advance(now, absence)
  if absence and self.core:note_absence(now) then self:save() end
  local kind, schedule, time = self.core:find(now, absence ~= nil)
  self.core:resume(now)
  if not kind then return nil end
  local reason = kind == "excepted" and "except " .. schedule.except:covers(time)
    or kind == "too_late" and ("%s, and it was too late to catch up"):format(absence or "the engine was held up")
  return { series = self, schedule = schedule, time = time, is_late = kind == "late", reason = reason or nil }
end

---@param occurrence projector.Occurrence
---@param is_paused boolean
function Series:deal_with(occurrence, is_paused)
  local reason = occurrence.reason or is_paused and "the schedule was paused"
  self.core:mark(occurrence.time)
  self:save(true)
  if reason then return self:skip(occurrence.schedule, occurrence.time, reason) end
  self:start(occurrence)
end

---The daemon is about to cancel its runs. One that is cut short may be caught up after the restart.
function Series:take_back()
  if self.run and not self.run.finished and self.core:take_back(self.run.started) then self:save(true) end
end

return M
