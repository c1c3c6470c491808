-- Runs of scenes. They are kept by the scene's name, so that its mode also holds across a reload.

local core = require("projector.core")
local errors = require("projector.base.errors")
local events = require("projector.site.events")
local names = require("projector.base.names")
local steps = require("projector.task.steps")
local tasks = require("projector.task")

local M = {}

local RUNS_OF_A_SCENE_AT_MOST = 32

---@class projector.Run
---@field id integer
---@field scene string
---@field trigger string
---@field status "waiting"|"running"|"done"|"failed"|"cancelled"
---@field started number by the wall clock
---@field finished? number
---@field steps projector.Step[]
---@field steps_left_out? integer
---@field switched { device: projector.Device, way: projector.Way }[] the power that it has asked for
---@field error? projector.Error
---@field task projector.Task
---@field package awaits table<projector.Run, integer> the runs that it is waiting for

---@type table<string, projector.Run[]> by folded name, oldest first
local active = {}
---@type fun(run: projector.Run)[]
local watchers = {}
local last_id = 0

---@type (fun(): integer)?
local id_source

---@param source fun(): integer of ids that last across restarts
function M.take_ids_from(source)
  id_source = source
end

---@return integer
function M.next_id()
  last_id = id_source and id_source() or last_id + 1
  return last_id
end

---@param watcher fun(run: projector.Run) told of each change of status; must not wait
function M.watch(watcher)
  watchers[#watchers + 1] = watcher
end

---@param run projector.Run
---@param status string
local function set_status(run, status)
  run.status = status
  for _, watcher in ipairs(watchers) do watcher(run) end
end

---@return projector.Run[] oldest first
function M.active()
  local list = {}
  for _, runs in pairs(active) do table.move(runs, 1, #runs, #list + 1, list) end
  table.sort(list, function(a, b) return a.id < b.id end)
  return list
end

---@param scene_name string
---@return projector.Run[] copy oldest first
function M.active_of(scene_name)
  return { table.unpack(active[names.fold(scene_name)] or {}) }
end

---@param run projector.Run
---@param runs projector.Run[]
local function finish(run, runs)
  local task = run.task
  for position = #runs, 1, -1 do
    if runs[position] == run then table.remove(runs, position) end
  end
  if not runs[1] then active[names.fold(run.scene)] = nil end
  run.finished, run.error = core.wall(), task.failure
  if run.error and run.error ~= task.cancelled then run.error.where = run.error.where or run.where end
  local was_stopped = task.failure == task.cancelled or errors.is(task.failure, "superseded")
    or errors.is(task.failure, "cancelled")
  set_status(run, not task.failure and "done" or was_stopped and "cancelled" or "failed")
  if run.status == "failed" then
    -- A handler that runs a failing scene must not be told of it, or the two would go on for ever.
    events.emit({ name = "scene_failed", scene = run.scene, device = run.error.device, error = run.error }, nil,
      task.context.handler)
  end
end

---Whether `run` is `other`, or cannot end before it.
---@param run projector.Run
---@param other projector.Run
---@return boolean
function M.awaits(run, other)
  for awaited in pairs(run.awaits) do
    if M.awaits(awaited, other) then return true end
  end
  return run == other
end

---@param scene projector.Scene
---@param runs projector.Run[]
---@param caller? projector.Run
local function check_room(scene, runs, caller)
  for _, run in ipairs(caller and scene.mode ~= "parallel" and runs or {}) do
    if M.awaits(run, caller) then
      errors.raise("bad_value", ("the scene %s would wait for itself"):format(errors.show(scene.name)))
    end
  end
  if #runs >= RUNS_OF_A_SCENE_AT_MOST then
    errors.raise("limit", ("the scene %s has %d runs under way already"):format(errors.show(scene.name), #runs))
  end
end

---Never waits. The run is cancelled when the last task that shares it is, unless it is kept.
---@param scene projector.Scene
---@param args? table
---@param trigger string who asks, for the history
---@param context projector.Context is taken over
---@param body? function in the place of the scene's
---@return projector.Run run an older one, if the mode says to join that
---@return boolean is_new
function M.start(scene, args, trigger, context, body)
  local folded = names.fold(scene.name)
  local runs = active[folded] or {}
  check_room(scene, runs, context.run)
  local newest = runs[#runs]
  if newest and scene.mode == "single" and not newest.task.cancelled then return newest, false end

  local run = {
    id = M.next_id(), scene = scene.name, trigger = trigger, started = core.wall(), steps = {}, awaits = {},
    switched = {}, where = scene.where,
  }
  local earlier = scene.mode == "parallel" and {} or table.move(runs, 1, #runs, 1, {})
  for _, other in ipairs(earlier) do
    run.awaits[other] = 1
    if scene.mode == "restart" then
      other.task:cancel(errors.new("cancelled", "cancelled, because the scene was restarted"))
    end
  end
  context.site, context.run = scene.site, run
  run.task = tasks.start(function()
    for _, other in ipairs(earlier) do other.task:wait() end
    if earlier[1] then
      earlier, run.awaits = {}, {}
      set_status(run, "running")
    end
    return (body or scene.body)(args or {})
  end, { name = "the scene " .. errors.show(scene.name), context = context, on_end = function() finish(run, runs) end })
  active[folded], runs[#runs + 1] = runs, run
  set_status(run, earlier[1] and "waiting" or "running")
  return run, true
end

local Awaiting = {}

function Awaiting:__close()
  local count = self.awaits[self.run]
  self.awaits[self.run] = count > 1 and count - 1 or nil
  local context = tasks.context()
  if not context.run then return end
  for _, switch in ipairs(self.run.switched) do steps.note_switch(context.run, switch.device, switch.way) end
  if context.attempt and context.attempt ~= self.run.task.context.attempt then context.attempt:borrow(self.run) end
end

---Runs a scene to its end.
---@param scene projector.Scene
---@param args? table
---@param trigger? string
---@return any ... what the scene returns
function M.run(scene, args, trigger)
  local caller = tasks.context().run
  local _ <close> = steps.begin("scene " .. scene.name)
  local run = M.start(scene, args, trigger or caller and "scene " .. caller.scene or "script", tasks.derive({}))
  local awaited = caller and caller.awaits or {}
  awaited[run] = (awaited[run] or 0) + 1
  local _ <close> = setmetatable({ awaits = awaited, run = run }, Awaiting)
  return run.task:share()
end

return M
