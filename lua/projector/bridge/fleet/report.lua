-- What the sites of a fleet have answered, for people. A reply may come from a newer release, so none is trusted to
-- have the shape that this one sends.

local history = require("projector.scene.history")
local text = require("projector.base.text")

local M = {}

---@param value any
---@return table[] the tables in it, if it is a list
local function tables_in(value)
  local list = {}
  for _, entry in ipairs(type(value) == "table" and value or {}) do
    if type(entry) == "table" then list[#list + 1] = entry end
  end
  return list
end

---@param device table
---@return string
local function describe_device(device)
  local faults = {}
  for position, fault in ipairs(type(device.faults) == "table" and device.faults or {}) do
    faults[position] = tostring(fault)
  end
  return ("%s %s%s"):format(device.name, device.online == false and "unreachable" or device.power or "unknown",
    faults[1] and (" (%s)"):format(table.concat(faults, ",")) or "")
end

---@param outcome table
---@return string
local function details_of(outcome)
  local failure, parts = outcome.error, {}
  if type(failure) == "table" then
    return (failure.device and ("%s: "):format(failure.device) or "") .. tostring(failure.message)
  end
  if type(outcome.seconds) == "number" then return "in " .. history.duration(math.min(outcome.seconds, 1e9)) end
  for _, device in ipairs(tables_in(outcome.projectors)) do parts[#parts + 1] = describe_device(device) end
  for _, run in ipairs(tables_in(outcome.running)) do parts[#parts + 1] = ("running %s"):format(run.scene) end
  parts[#parts + 1] = outcome.paused_until and "schedule paused" or nil
  return table.concat(parts, ", ")
end

---@param outcomes (projector.fleet.Outcome|{ site: string })[]
---@return string one line a site
function M.lines(outcomes)
  local rows = {}
  for position, outcome in ipairs(outcomes) do
    rows[position] = { outcome.site, outcome.status, details_of(outcome) }
  end
  return text.columns(rows)
end

return M
