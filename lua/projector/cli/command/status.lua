local errors = require("projector.base.errors")
local json = require("projector.base.json")
local known = require("projector.device.known")
local service = require("projector.device.service")
local targets = require("projector.cli.targets")
local text = require("projector.base.text")
local values = require("projector.model.values")

local FIELDS = { "power", "input", "faults", "lamp_hours" }

---@param device projector.Device
---@param status projector.Status
---@return string
local function describe_one(device, status)
  local rows = {}
  for _, field in ipairs(FIELDS) do
    if status[field] ~= nil then rows[#rows + 1] = { field, values.format(status[field]) } end
  end
  if status.inferred then rows[#rows + 1] = { "inferred", "true" } end
  if status.disabled then rows[#rows + 1] = { "disabled", service.describe(device) } end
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
    if status.inferred then row[#row + 1] = "(inferred)" end
    if status.disabled then row[#row + 1] = ("(%s)"):format(service.describe(device)) end
    rows[#rows + 1] = row
  end
  return text.columns(rows)
end

---The daemon's polls have found out already what another try would take many seconds to.
---@param device projector.Device
---@return projector.Status
local function status_of(device)
  local poll = package.loaded["projector.device.poll"]
  local seen = poll and poll.device_of(device.line) and known.of(device.line)
  if seen and seen.online == false and seen.trouble.code ~= "denied" then errors.raise_copy(seen.trouble) end
  return device:status()
end

---@param device projector.Device
---@param status table is completed
---@return table status
local function with_service(device, status)
  local is_disabled, ends = service.is_disabled(device)
  status.disabled = is_disabled or nil
  status.disabled_until = ends and require("projector.time.instant").format(ends)
  return status
end

---@param invocation projector.Invocation
---@param device projector.Device
local function show_one(invocation, device)
  local has_answered, status = pcall(targets.each, { device }, false, status_of)
  if not has_answered then
    if service.is_disabled(device) then invocation:remark(device.name .. " is " .. service.describe(device)) end
    error(status, 0)
  end
  invocation:result(json.object(with_service(device, status)), describe_one(device, status))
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
    if not is_tag then return show_one(invocation, devices[1]) end
    local results, failure = targets.each(devices, true, function(device)
      return with_service(device, service.is_disabled(device) and {} or status_of(device))
    end)
    invocation:result(json.object(results), describe_many(devices, results))
    if failure then error(failure, 0) end
  end,
}
