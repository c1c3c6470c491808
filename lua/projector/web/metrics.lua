-- The site in Prometheus's text format.

local alerts = require("projector.alert")
local core = require("projector.core")
local history = require("projector.scene.history")
local known = require("projector.device.known")
local names = require("projector.base.names")
local pause = require("projector.schedule.pause")
local runs = require("projector.scene.runs")
local service = require("projector.device.service")
local state = require("projector.state")
local stream = require("projector.web.stream")
local text = require("projector.base.text")

local M = {}

local POWER_STATES = { "off", "warming", "on", "cooling" }
local OUTCOMES = { "done", "failed", "cancelled", "skipped" }
local ESCAPES = { ["\\"] = "\\\\", ['"'] = '\\"', ["\n"] = "\\n" }

---@type table<string, table<string, integer>> by folded scene name and status
local ended = {}

---Call it once. Runs are counted from then on.
function M.start()
  history.watch(function(entry)
    if not entry.finished then return end
    local folded = names.fold(entry.scene)
    ended[folded] = ended[folded] or {}
    ended[folded][entry.status] = (ended[folded][entry.status] or 0) + 1
  end)
end

---@alias projector.web.Sample fun(value: number|boolean|nil, ...: string) takes labels' names and values in turn

---@param lines string[]
---@param name string
---@param help string
---@return projector.web.Sample
local function family(lines, name, help)
  name = "projector_" .. name
  lines[#lines + 1] = ("# HELP %s %s\n# TYPE %s %s")
    :format(name, help, name, name:find("_total$") and "counter" or "gauge")
  return function(value, ...)
    if value == nil then return end
    local given, labels = { ... }, {}
    for position = 1, #given, 2 do
      local escaped = text.repair(given[position + 1]):gsub('[\\"\n]', ESCAPES)
      labels[#labels + 1] = ('%s="%s"'):format(given[position], escaped)
    end
    lines[#lines + 1] = ("%s%s %.15g"):format(name, labels[1] and "{" .. table.concat(labels, ",") .. "}" or "",
      value == true and 1 or value or 0)
  end
end

---@type { [1]: string, [2]: string, [3]: fun(sample: projector.web.Sample, seen: projector.Known, device: table) }[]
local OF_DEVICES = {
  { "device_info", "The projector's model.", function(sample, _, device) sample(1, "model", device.model) end },
  { "device_online", "Whether it answers.", function(sample, seen) sample(seen.online) end },
  { "device_disabled", "Whether it is out of service.", function(sample, _, device)
    sample((service.is_disabled(device)))
  end },
  { "device_power", "1 for its present power state. Absent while that is unknown.", function(sample, seen)
    for _, each in ipairs(seen.online and seen.values.power and POWER_STATES or {}) do
      sample(seen.values.power == each, "state", each)
    end
  end },
  { "device_lamp_seconds", "How long its lamp has burnt, by its own count.", function(sample, seen)
    sample(tonumber(seen.values.lamp_hours) and seen.values.lamp_hours * 3600)
  end },
  { "device_faults", "How many faults it reports.", function(sample, seen)
    sample(seen.values.faults and #seen.values.faults)
  end },
  { "device_fault", "1 for each fault that it reports.", function(sample, seen)
    for _, fault in ipairs(seen.values.faults or {}) do sample(1, "fault", fault) end
  end },
  { "device_state_age_seconds", "The time since its power was last read.", function(sample, seen)
    sample(seen.ages.power)
  end },
  { "link_events_total", "What has happened on its link.", function(sample, seen)
    for _, event in ipairs(names.sorted(seen.counts)) do sample(seen.counts[event], "event", event) end
  end },
}

---@param lines string[]
local function add_alerts(lines)
  local standing, counts = alerts.standing(), {}
  for _, alert in ipairs(standing) do
    counts[alert.kind] = counts[alert.kind] or { total = 0, of = {} }
    local count = counts[alert.kind]
    count.total, count.of[alert.subject] = count.total + 1, true
  end
  local sample = family(lines, "alerts", "How many alerts stand.")
  for _, kind in ipairs(alerts.KINDS) do sample(counts[kind] and counts[kind].total or 0, "kind", kind) end
  sample = family(lines, "alert", "1 for each alert that stands.")
  for _, kind in ipairs(names.sorted(counts)) do
    for _, subject in ipairs(names.sorted(counts[kind].of)) do sample(1, "kind", kind, "subject", subject) end
  end
end

---@param site projector.Site
---@return string
function M.render(site)
  local lines, active, seen = {}, {}, {}
  for _, device in ipairs(site.devices) do seen[device] = known.of(device.line) end
  family(lines, "info", "The site and the release.")(1, "site", site.settings.name or "", "version", core.version)
  for _, metric in ipairs(OF_DEVICES) do
    local sample = family(lines, metric[1], metric[2])
    for _, device in ipairs(site.devices) do
      metric[3](function(value, ...) sample(value, "device", device.name, ...) end, seen[device], device)
    end
  end
  local sample = family(lines, "runs_total", "Runs that have ended, or were skipped.")
  for _, scene in ipairs(site.scenes) do
    local counts = ended[names.fold(scene.name)] or {}
    for _, status in ipairs(OUTCOMES) do sample(counts[status] or 0, "scene", scene.name, "status", status) end
  end
  for _, run in ipairs(runs.active()) do active[run.scene] = (active[run.scene] or 0) + 1 end
  sample = family(lines, "runs_active", "Runs that are under way or waiting.")
  for _, scene in ipairs(site.scenes) do sample(active[scene.name] or 0, "scene", scene.name) end
  add_alerts(lines)
  family(lines, "schedule_paused", "Whether the schedule is paused.")(pause.ends() ~= nil)
  family(lines, "state_writable", "Whether the state can be stored.")(state.trouble() == nil)
  family(lines, "event_streams", "Open event streams.")(stream.count())
  family(lines, "lua_memory_bytes", "The memory that Lua holds.")(math.floor(collectgarbage("count") * 1024))
  return table.concat(lines, "\n") .. "\n"
end

return M
