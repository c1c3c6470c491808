-- `check`: runs every scene once, with every projector on, and collects what goes wrong.

local Device = require("projector.device")
local asks = require("projector.task.ask")
local calendars = require("projector.schedule.calendar")
local core = require("projector.core")
local errors = require("projector.base.errors")
local hours = require("projector.time.hours")
local names = require("projector.base.names")
local owed = require("projector.device.owed")
local paces = require("projector.task.pace")
local runs = require("projector.scene.runs")
local site_warnings = require("projector.schedule.warnings")
local stage = require("projector.rehearsal.stage")
local tasks = require("projector.task")
local timetable = require("projector.schedule.timetable")

local M = {}

local SCENE_SECONDS = 6 * 3600
local REPEATS_AT_MOST = 20
local WRITES = { "set", "apply", "ir", "action" }
local IS_MISTAKE = { unknown_item = true, bad_value = true, read_only = true }

---@type projector.Output
local MUTE = { out = function() end, err = function() end }

---@type table<projector.Line, true> those whose projector may no longer be on
local disturbed = {}

---Call it before the site is loaded.
function M.prepare()
  stage.set({ emulator = function(line)
    return { power = "on", on_event = function(event) disturbed[line] = event.kind == "power" or disturbed[line] end }
  end })
  owed.listen(function(device) disturbed[device.line] = true end)
end

---What is known of a site before its scenes are tried, so that a scene costs no more in a large site.
---@class projector.Inspection
---@field site projector.Site
---@field position_of table<projector.Line, integer> of the first projector on it
---@field trials table<projector.Scene, projector.Trial[]>

---@alias projector.Trial { args: table, is_scheduled?: boolean } arguments that a scene is known to get

---@param inspection projector.Inspection
local function switch_all_on(inspection)
  local site, positions, devices = inspection.site, {}, {}
  for line in pairs(disturbed) do positions[#positions + 1] = inspection.position_of[line] end
  table.sort(positions)
  for index, position in ipairs(positions) do devices[index] = site.devices[position] end
  local task = tasks.start(tasks.each, { name = "switching on", context = { site = site, ask = asks.new() } },
    devices, function(device) device:set("power", "on") end)
  task:share()
  disturbed = {}
end

---@param site projector.Site
---@return projector.Inspection
local function survey(site)
  local inspection, is_bare = { site = site, position_of = {}, trials = {} }, {}
  for position = #site.devices, 1, -1 do
    local line = site.devices[position].line
    inspection.position_of[line], disturbed[line] = position, true
  end
  for _, scene in ipairs(site.scenes) do inspection.trials[scene] = {} end
  for _, opening in ipairs(site.openings) do is_bare[opening.open], is_bare[opening.close] = true, true end
  for _, schedule in ipairs(site.schedules) do
    if schedule.args then
      table.insert(inspection.trials[schedule.scene], { args = schedule.args, is_scheduled = true })
    end
    is_bare[schedule.scene] = is_bare[schedule.scene] or not schedule.args
  end
  for scene, trials in pairs(inspection.trials) do
    if is_bare[scene] or not trials[1] then trials[#trials + 1] = { args = {}, is_scheduled = is_bare[scene] } end
  end
  return inspection
end

---@param failure projector.Error
---@param list projector.Error[]
---@return projector.Error[] list with each failure that it is made of
local function flatten(failure, list)
  for _, key in ipairs(names.sorted(failure.errors or {})) do
    failure.errors[key].where = failure.errors[key].where or failure.where
    flatten(failure.errors[key], list)
  end
  if not failure.errors then list[#list + 1] = failure end
  return list
end

---@param scene projector.Scene
---@param trial projector.Trial
---@return projector.Error[] faults
---@return string? warning
local function try(scene, trial)
  local missing
  local args = setmetatable({}, { __index = function(_, name) missing = missing or name end })
  for name, value in pairs(trial.args) do args[name] = value end
  local run = runs.start(scene, args, "check", { output = MUTE, ask = asks.new() })
  local about = ("%s: the scene %s"):format(scene.where, errors.show(scene.name))
  if not run.task:wait(SCENE_SECONDS) then
    run.task:cancel()
    run.task:wait()
    return {}, ("%s had not ended after %d hours, so the rest of it is unchecked"):format(about, SCENE_SECONDS // 3600)
  end
  local failure = run.status == "failed" and run.error
  if not failure then return {} end
  if missing and not trial.is_scheduled and (failure.code == "script" or failure.message:find("nothing", 1, true)) then
    return {}, ("%s wants the argument %s, so it is checked only up to %s"):format(about, errors.show(missing), failure)
  end
  if failure.code == "timeout" then return {}, ("%s waits for what no emulator does: %s"):format(about, failure) end
  return flatten(failure, {})
end

---Until it is closed, a write whose wrong name or value has been reported does nothing, so its scene goes on.
---@param reported table<string, true>
---@return table
local function step_over(reported)
  local real = {}
  for _, call in ipairs(WRITES) do
    real[call] = Device[call]
    Device[call] = function(...)
      local ok, failure = pcall(real[call], ...)
      if not ok and not (errors.is(failure) and IS_MISTAKE[failure.code] and reported[tostring(failure)]) then
        error(failure, 0)
      end
    end
  end
  return tasks.finally(function()
    for call, fn in pairs(real) do Device[call] = fn end
  end)
end

---The wrong names and values that lie behind a scene's first. Any other failure may be the work of the write left out.
---@param inspection projector.Inspection
---@param scene projector.Scene
---@param trial projector.Trial
---@param faults projector.Error[] is added to
local function look_further(inspection, scene, trial, faults)
  local reported, has_news = {}, false
  for _, fault in ipairs(faults) do reported[tostring(fault)], has_news = true, has_news or IS_MISTAKE[fault.code] end
  local _ <close> = step_over(reported)
  for _ = 1, REPEATS_AT_MOST do
    if not has_news then return end
    has_news = false
    switch_all_on(inspection)
    for _, fault in ipairs((try(scene, trial))) do
      if IS_MISTAKE[fault.code] and not reported[tostring(fault)] then
        faults[#faults + 1], reported[tostring(fault)], has_news = fault, true, true
      end
    end
  end
end

---@class projector.RuleRun
---@field where? string
---@field scene string
---@field time? integer nil if it has no run to come

---@param rule projector.time.Opening|projector.time.Bookings
---@param now number
---@return integer? time at which it next opens
local function next_opening(rule, now)
  local own = hours.of({ rule })
  local time, opens = own:next(now)
  if not time or opens then return time end
  return (own:next(time))
end

---@param site projector.Site
---@param now number
---@param warnings string[] is added to
---@return projector.RuleRun[]
local function next_runs(site, now, warnings)
  local list, pace = {}, paces.new()
  for _, schedule in ipairs(site.schedules) do
    local time = timetable.next_of(schedule, now)
    list[#list + 1] = { where = schedule.where, scene = schedule.scene.name, time = time }
    warnings[#warnings + 1] = not time
      and ("%s: %s has no run to come"):format(schedule.where, errors.show(schedule.at.text)) or nil
  end
  for _, opening in ipairs(site.openings) do
    for _, rule in ipairs(opening.rules) do
      list[#list + 1] = { where = rule.where, scene = opening.open.name, time = next_opening(rule, now) }
      pace()
    end
    warnings[#warnings + 1] = not opening.hours:next(now)
      and ("%s: these hours never change again"):format(opening.where) or nil
  end
  return list
end

---@param site projector.Site
---@return projector.Error[] faults each with its `scene`, unless it is a calendar's
---@return string[] warnings
---@return projector.RuleRun[] coming the next run of each schedule, and the next opening of each rule of hours
function M.run(site)
  local faults, now, seen = calendars.read_once(site), core.wall(), {}
  local warnings = site_warnings.of(site, now, function(use)
    return use.source:events() and calendars.trouble(use, now)
  end)
  local coming, inspection = next_runs(site, now, warnings), survey(site)
  for _, scene in ipairs(site.scenes) do
    for _, trial in ipairs(inspection.trials[scene]) do
      switch_all_on(inspection)
      local found, warning = try(scene, trial)
      look_further(inspection, scene, trial, found)
      warnings[#warnings + 1] = warning
      for _, fault in ipairs(found) do
        fault.scene = fault.scene or scene.name
        if not seen[tostring(fault)] then faults[#faults + 1], seen[tostring(fault)] = fault, true end
      end
    end
  end
  tasks.cancel_all(errors.new("cancelled", "the check is over"), core.current())
  return faults, warnings, coming
end

return M
