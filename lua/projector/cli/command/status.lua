local errors = require("projector.base.errors")
local json = require("projector.base.json")
local targets = require("projector.cli.targets")
local text = require("projector.base.text")
local values = require("projector.model.values")

local FIELDS = { "power", "input", "faults", "lamp_hours" }

---@param status projector.Status
---@return string
local function describe_one(status)
  local rows = {}
  for _, field in ipairs(FIELDS) do
    if status[field] ~= nil then rows[#rows + 1] = { field, values.format(status[field]) } end
  end
  return text.columns(rows)
end

---@param devices projector.Device[]
---@param statuses table<string, projector.Status>
---@return string
local function describe_many(devices, statuses)
  local rows = { { "projector", table.unpack(FIELDS) } }
  for _, device in ipairs(devices) do
    local status, row = statuses[device.name] or { power = "unknown" }, { device.name }
    for column, field in ipairs(FIELDS) do
      row[column + 1] = status[field] == nil and "-" or values.format(status[field])
    end
    rows[#rows + 1] = row
  end
  return text.columns(rows)
end

---@type projector.Command
return {
  usage = "[DEVICE]",
  summary = "power, input, faults and lamp hours, of one projector or the whole site",
  at_most = 1,
  is_served = true,
  takes_device = true,
  run = function(invocation, name)
    local devices, is_tag
    if name then
      devices, is_tag = targets.select(invocation, name)
    else
      devices, is_tag = invocation:named_site():all("device"), true
    end
    if not devices[1] then errors.raise("bad_value", invocation:site().path .. " opens no projector") end
    local results, failure = targets.each(devices, is_tag, function(device) return device:status() end)
    invocation:result(json.object(results), is_tag and describe_many(devices, results) or describe_one(results))
    if failure then error(failure, 0) end
  end,
}
