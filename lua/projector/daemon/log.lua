-- The daemon's log: one line for each fact, on standard error.

local core = require("projector.core")
local events = require("projector.events")
local history = require("projector.history")
local instant = require("projector.time.instant")
local json = require("projector.json")
local output = require("projector.output")
local pause = require("projector.schedule.pause")
local state = require("projector.device.state")
local tasks = require("projector.tasks")
local values = require("projector.device.values")

local M = {}

-- These creep, and are no news.
local UNLOGGED = { lamp_hours = true, faults = true }

---@type projector.Context
local OWN = {}

---@param line string
function M.write(line)
  output.log(line, OWN)
end

---@param event projector.Event
---@return string?
local function describe(event)
  if event.name == "online" then return "online" end
  if event.name == "offline" then return "offline: " .. event.error.message end
  if event.name == "fault" then
    return event.error and event.error.message or "fault: " .. values.format(event.value)
  end
  if event.name == "change" and not UNLOGGED[event.item] then
    return ("%s is %s (was %s)"):format(event.item, values.format(event.value), values.format(event.before))
  end
end

---@param entry projector.state.Run
local function note_run(entry)
  local what = entry.status == "running" and "started by " .. entry.trigger
    or entry.status == "waiting" and "waiting for its turn" or history.outcome(entry)
  M.write(("run %d, %s: %s"):format(entry.id, entry.scene, what))
end

function M.install()
  local process = output.process
  -- The journal keeps the time itself.
  local is_stamped = not os.getenv("JOURNAL_STREAM")
  process.progress = nil
  function process.log(line)
    local run, time = tasks.context().run, instant.format(core.wall())
    if process.json then
      return process.err(json.encode({ time = time, message = line, run = run and run.id }) .. "\n")
    end
    process.err((is_stamped and time .. " " or "") .. line .. "\n")
  end
  history.watch(note_run)
  events.listen(function(event)
    local text = describe(event)
    if text then M.write(event.device .. ": " .. text) end
  end)
  state.listen(function(device, name, value, before)
    if name == "power" and before == nil then M.write(("%s: power is %s"):format(device.name, value)) end
  end)
  pause.watch(function(ends)
    M.write(ends and "the schedule is paused until " .. instant.format(ends) or "the schedule has resumed")
  end)
end

return M
