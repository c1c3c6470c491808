-- A projector that was opened with no model has the generic one until it has told its name. The name belongs to the
-- line, and each device finds its table for that name in its own site.

local calls = require("projector.device.calls")
local core = require("projector.core")
local models = require("projector.model")
local poll = require("projector.device.poll")
local recognise = require("projector.model.recognise")
local tasks = require("projector.task")

local M = {}

---@class projector.Inquiry
---@field name? string the one that the device's table was chosen for
---@field followers fun()[] called whenever the device has got its table

---The poller belongs to no site, and a script may use a device of another.
---@param device projector.Device
---@param name string
---@return projector.Model
local function model_for(device, name)
  local task = core.current() or {}
  local context = task.context
  local _ <close> = tasks.finally(function() task.context = context end)
  task.context = tasks.derive({ site = device.site })
  return recognise.find(name) or models.find(recognise.GENERIC)
end

---Gives the device the table for what its line has heard. Does no I/O.
---@param device projector.Device
---@return boolean whether it has its table
function M.is_known(device)
  local inquiry, name = device.inquiry, device.line.told_name
  if device.site:is_loading() then return false end -- It may have more models to declare.
  if name ~= inquiry.name then
    local model = model_for(device, name)
    inquiry.name = name
    device:use_model(model)
    device.line:use_model(model, device.options)
    if poll.device_of(device.line) then poll.renew(device.line) end
    for _, follower in ipairs(inquiry.followers) do follower() end
  end
  return name ~= nil
end

---Settles for the generic model.
---@param device projector.Device
function M.give_up(device)
  device.line.told_name = device.line.told_name or ""
  M.is_known(device)
end

---The device that is polled gets its table as soon as the line has heard a name, since no call may come for it.
---@param line projector.Line
local function follow_name(line)
  local device = poll.device_of(line)
  if device and device.inquiry then tasks.start(M.is_known, { name = "the model of " .. device.name }, device) end
end

---@param device projector.Device has been opened with no model
function M.begin(device)
  device.inquiry = { followers = {} }
  device.line:ask_for_name(follow_name)
end

---Asks for the name, unless it is known. Tasks that ask together share one exchange. "Not now" is no failure, and
---leaves the question open.
---@param device projector.Device
---@param seconds? number
---@param once? boolean
---@return projector.Error? failure
function M.ask(device, seconds, once)
  local call <close> = calls.new(device, seconds)
  if once then call:try_once() end
  local failure = calls.failure(device, call, call:identify())
  M.is_known(device)
  return failure
end

return M
