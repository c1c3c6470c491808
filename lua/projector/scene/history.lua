-- Runs as plain data: those under way, those that have ended, and those that were due and did not start.

local core = require("projector.core")
local errors = require("projector.base.errors")
local names = require("projector.base.names")
local runs = require("projector.scene.runs")
local state = require("projector.state")

local M = {}

---@type fun(entry: projector.state.Run)[]
local watchers = {}
local is_kept = false

---@param run projector.Run
---@return projector.state.Run
function M.export(run)
  local steps = {}
  for position, step in ipairs(run.steps) do
    steps[position] = { text = step.text, started = step.started, seconds = step.seconds, error = step.error }
  end
  return {
    id = run.id,
    scene = run.scene,
    trigger = run.trigger,
    status = run.status,
    started = run.started,
    finished = run.finished,
    steps = steps,
    steps_left_out = run.steps_left_out,
    error = run.error and errors.export(run.error),
  }
end

---@param entry projector.state.Run
local function add(entry)
  for _, watcher in ipairs(watchers) do watcher(entry) end
  -- One that waits has done nothing that a restart should tell of.
  if is_kept and entry.status ~= "waiting" then state.save_run(entry) end
end

---Call it once. From then on, each run is an entry.
function M.start()
  runs.watch(function(run) add(M.export(run)) end)
end

---From now on, runs go into the state, which must be open.
function M.keep()
  is_kept = true
  runs.take_ids_from(state.next_run_id)
end

---@param watcher fun(entry: projector.state.Run) told of each new entry, and each change of status; must not wait
function M.watch(watcher)
  watchers[#watchers + 1] = watcher
end

---@param scene string
---@param trigger string
---@param due number
---@param reason string
function M.skip(scene, trigger, due, reason)
  add({
    id = runs.next_id(), scene = scene, trigger = trigger, status = "skipped", started = due, finished = core.wall(),
    steps = {}, reason = reason,
  })
end

---@param query { limit: integer, scene?: string, before?: integer }
---@return projector.state.Run[] newest first
function M.list(query)
  local by_id, list = {}, {}
  for _, entry in ipairs(state.runs(query)) do by_id[entry.id] = entry end
  for _, run in ipairs(runs.active()) do
    if (query.scene or run.scene) == run.scene and run.id < (query.before or math.huge) then
      by_id[run.id] = M.export(run)
    end
  end
  local ids = names.sorted(by_id)
  for position = #ids, math.max(1, #ids - query.limit + 1), -1 do list[#list + 1] = by_id[ids[position]] end
  return list
end

---@param id integer
---@return projector.state.Run?
function M.find(id)
  for _, run in ipairs(runs.active()) do
    if run.id == id then return M.export(run) end
  end
  return state.run(id)
end

---@param seconds number
---@return string such as "0.4 s", "42 s" or "3 h 20 min"
function M.duration(seconds)
  if seconds < 120 then return (seconds < 10 and "%.1f s" or "%.0f s"):format(seconds) end
  local minutes = math.floor(seconds / 60 + 0.5)
  return minutes < 120 and minutes .. " min" or ("%d h %d min"):format(minutes // 60, minutes % 60)
end

---@param failure { message: string, device?: string, where?: string }
---@return string
function M.describe_error(failure)
  return (failure.where and failure.where .. ": " or "") .. (failure.device and failure.device .. ": " or "")
    .. failure.message
end

---How a run has ended, or how it stands.
---@param entry projector.state.Run
---@return string
function M.outcome(entry)
  if entry.status == "skipped" then return "did not start: " .. entry.reason end
  if entry.status == "interrupted" then return "interrupted: the engine went down" end
  if not entry.finished then return entry.status end
  local took = M.duration(math.max(0, entry.finished - entry.started))
  if not entry.error then return "done in " .. took end
  return ("%s after %s: %s"):format(entry.status, took, M.describe_error(entry.error))
end

return M
