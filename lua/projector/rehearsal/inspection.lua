-- `check`: runs every scene once, with every projector on, and collects what goes wrong.

local Device = require("projector.device")
local asks = require("projector.task.ask")
local core = require("projector.core")
local errors = require("projector.base.errors")
local names = require("projector.base.names")
local runs = require("projector.scene.runs")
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

---Call it before the site is loaded.
function M.prepare()
  stage.set({ emulator = function() return { power = "on" } end })
end

---@param site projector.Site
local function switch_all_on(site)
  local task = tasks.start(tasks.each, { name = "switching on", context = { site = site, ask = asks.new() } },
    site.devices, function(device) device:set("power", "on") end)
  task:share()
end

---Each set of arguments that a scene is known to get.
---@param site projector.Site
---@param scene projector.Scene
---@return { args: table, is_scheduled?: boolean }[]
local function trials_of(site, scene)
  local trials, is_bare = {}, false
  for _, opening in ipairs(site.openings) do
    is_bare = is_bare or opening.open == scene or opening.close == scene
  end
  for _, schedule in ipairs(site.schedules) do
    if schedule.scene == scene and schedule.args then
      trials[#trials + 1] = { args = schedule.args, is_scheduled = true }
    end
    is_bare = is_bare or schedule.scene == scene and not schedule.args
  end
  if is_bare or not trials[1] then trials[#trials + 1] = { args = {}, is_scheduled = is_bare } end
  return trials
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
---@param trial { args: table, is_scheduled?: boolean }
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
---@param site projector.Site
---@param scene projector.Scene
---@param trial { args: table, is_scheduled?: boolean }
---@param faults projector.Error[] is added to
local function look_further(site, scene, trial, faults)
  local reported, has_news = {}, false
  for _, fault in ipairs(faults) do reported[tostring(fault)], has_news = true, has_news or IS_MISTAKE[fault.code] end
  local _ <close> = step_over(reported)
  for _ = 1, REPEATS_AT_MOST do
    if not has_news then return end
    has_news = false
    switch_all_on(site)
    for _, fault in ipairs((try(scene, trial))) do
      if IS_MISTAKE[fault.code] and not reported[tostring(fault)] then
        faults[#faults + 1], reported[tostring(fault)], has_news = fault, true, true
      end
    end
  end
end

---@param site projector.Site
---@return projector.Error[] faults each with its `scene`
---@return string[] warnings
function M.run(site)
  local faults, warnings, seen = {}, {}, {}
  for _, scene in ipairs(site.scenes) do
    for _, trial in ipairs(trials_of(site, scene)) do
      switch_all_on(site)
      local found, warning = try(scene, trial)
      look_further(site, scene, trial, found)
      warnings[#warnings + 1] = warning
      for _, fault in ipairs(found) do
        fault.scene = fault.scene or scene.name
        if not seen[tostring(fault)] then faults[#faults + 1], seen[tostring(fault)] = fault, true end
      end
    end
  end
  for _, schedule in ipairs(site.schedules) do
    if not timetable.next_of(schedule, core.wall()) then
      warnings[#warnings + 1] = ("%s: %s has no run to come"):format(schedule.where, errors.show(schedule.at.text))
    end
  end
  for _, opening in ipairs(site.openings) do
    if not opening.hours:next(core.wall()) then
      warnings[#warnings + 1] = ("%s: these hours never change again"):format(opening.where)
    end
  end
  tasks.cancel_all(errors.new("cancelled", "the check is over"), core.current())
  return faults, warnings
end

return M
