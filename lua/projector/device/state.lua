-- What is known of a projector, and the events when that changes. The first value of an item is no change.

local core = require("projector.core")
local events = require("projector.site.events")
local values = require("projector.model.values")

local M = {}

---@class projector.Line
---@field is_online? boolean nil until it has been tried
---@field trouble? projector.Error why it is offline
---@field offline_since? number by the wall clock

---@alias projector.ValueListener fun(device: projector.Device, name: string, value: any, before: any)

---@type projector.ValueListener[]
local listeners = {}

---For the engine's own services.
---@param listener projector.ValueListener told of every value that is read, new or not; must not wait
function M.listen(listener)
  listeners[#listeners + 1] = listener
end

---@param device projector.Device
---@param name string
---@param value any
function M.note(device, name, value)
  local line = device.line
  local before = line.known[name]
  line.known[name], line.known_at[name] = value, core.now()
  for position = 1, #listeners do listeners[position](device, name, value, before) end
  if before == value or before == nil or values.holds(before, value) and values.holds(value, before) then return end
  events.emit({ name = "change", device = device.name, item = name, value = value, before = before }, line)
end

---@param device projector.Device
function M.note_contact(device)
  local line = device.line
  if line.is_online then return end
  line.is_online, line.trouble, line.offline_since = true, nil, nil
  events.emit({ name = "online", device = device.name }, line)
end

---@param device projector.Device
---@param failure projector.Error
function M.note_absence(device, failure)
  local line = device.line
  line.trouble = failure
  if line.is_online == false then return end
  line.is_online, line.offline_since, line.doubts_name = false, core.wall(), line.told_name ~= nil
  events.emit({ name = "offline", device = device.name, error = failure }, line)
end

return M
