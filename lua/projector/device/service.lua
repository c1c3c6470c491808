-- Which projectors staff have taken out of service. It goes by their addresses, and lasts across restarts.

local core = require("projector.core")
local records = require("projector.device.records")

local M = {}

---@type fun(device: projector.Device)[]
local watchers = {}

---@param device projector.Device
---@return string
local function key_of(device)
  return records.key("service", device.line.address)
end

---@param watcher fun(device: projector.Device) told of each call of `disable` and `enable`; must not wait
function M.watch(watcher)
  watchers[#watchers + 1] = watcher
end

---@param device projector.Device
---@return boolean is_disabled
---@return number? ends by the wall clock, if that ends by itself
function M.is_disabled(device)
  local record = records.read(key_of(device))
  local ends = record and tonumber(record.ends)
  if not record or ends and ends <= core.wall() then return false end
  return true, ends
end

---@param device projector.Device
---@param record? table
local function store(device, record)
  records.note(key_of(device), record)
  for _, watcher in ipairs(watchers) do watcher(device) end
end

---The state must be open.
---@param device projector.Device
---@param ends? number by the wall clock
function M.disable(device, ends)
  store(device, { since = core.wall(), ends = ends })
end

---The state must be open.
---@param device projector.Device
function M.enable(device)
  store(device, nil)
end

return M
