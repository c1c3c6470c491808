-- The daemon's log: one line for each fact, on standard error.

local alerts = require("projector.alert")
local core = require("projector.core")
local events = require("projector.site.events")
local history = require("projector.scene.history")
local instant = require("projector.time.instant")
local json = require("projector.base.json")
local known = require("projector.device.known")
local output = require("projector.task.output")
local pause = require("projector.schedule.pause")
local tasks = require("projector.task")
local values = require("projector.model.values")

local M = {}

local LINE_BYTES_AT_MOST = 8192
local RETRY_SECONDS = 1
-- These creep, and are no news.
local UNLOGGED = { lamp_hours = true, faults = true }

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
    or entry.status == "waiting" and "waiting for its turn"
    or history.outcome(entry)
  output.log_own(("run %d, %s: %s"):format(entry.id, entry.scene, what))
end

---@type table<projector.Line, "told"|"refused"> what the log has said of each projector's power
local power_logged = setmetatable({}, { __mode = "k" })

---A change of power is an event. This tells of the first value, and of a refusal and its end.
---@type projector.ValueListener
local function note_power(line, name, value, before)
  if name ~= "power" then return end
  local is_first = before == nil or power_logged[line] == "refused" and value == before
  power_logged[line] = value and "told" or "refused"
  if not value then
    output.log_own(("%s: it does not tell its power: %s"):format(known.name_of(line), known.of(line).trouble.message))
  elseif is_first then
    output.log_own(("%s: power is %s"):format(known.name_of(line), value))
  end
end

---@param line string
---@param run? projector.Run
---@return string
local function format(line, run)
  if #line > LINE_BYTES_AT_MOST then line = line:sub(1, utf8.offset(line, 0, LINE_BYTES_AT_MOST) - 1) .. "..." end
  local time = instant.format(core.wall())
  if output.process.json then return json.encode({ time = time, message = line, run = run and run.id }) .. "\n" end
  -- The journal keeps the time itself.
  return (os.getenv("JOURNAL_STREAM") and "" or time .. " ") .. line .. "\n"
end

---@param write fun(bytes: string): boolean
---@return fun(line: string) log counts what `write` loses, and says so as soon as it can
local function counting_losses(write)
  local lost, timer = 0, nil
  local function own_up()
    if lost > 0 and write(format(("%d lines of the log are lost, because nobody was reading it"):format(lost))) then
      lost = 0
    end
  end
  local function try_again()
    own_up()
    timer = lost > 0 and core.after(RETRY_SECONDS, try_again) or nil
  end
  return function(line)
    own_up()
    if lost == 0 and write(format(line, tasks.context().run)) then return end
    lost, timer = lost + 1, timer or core.after(RETRY_SECONDS, try_again)
  end
end

function M.install()
  output.process.log, output.process.progress = counting_losses(output.never_wait()), nil
  history.watch(note_run)
  events.listen(function(event)
    local text = describe(event)
    if text then output.log_own(event.device .. ": " .. text) end
  end)
  known.listen(note_power)
  alerts.watch(function(alert, is_raised) output.log_own(alerts.describe(alert, is_raised)) end)
  pause.watch(function(ends)
    output.log_own(ends and "the schedule is paused until " .. instant.format(ends) or "the schedule has resumed")
  end)
end

return M
