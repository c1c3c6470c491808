-- A projector that was opened with no model has the generic one until it has told its name. The name belongs to the
-- line, and each device finds its table for that name in its own site.

local core = require("projector.core")
local models = require("projector.model")
local recognise = require("projector.model.recognise")
local requests = require("projector.device.requests")
local tasks = require("projector.task")

local M = {}

---@class projector.Line
---@field told_name? string "" if it has none to tell
---@field doubts_name? boolean it has been away, and may have been replaced
---@field name_item? projector.Item the generic model's, since the next table may have none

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

---Asks for the name, unless it is known. Tasks that ask together share one exchange. "Not now" is no failure, and
---leaves the question open.
---@param device projector.Device
---@param call projector.Call
---@return projector.Error? failure
function M.ask(device, call)
  local line = device.line
  if not line.told_name or line.doubts_name then
    line.name_item = line.name_item or line.model.item.modelname
    local name, failure = requests.read(device, line.name_item, call)
    if name or failure.cause == "rejected" or failure.cause == "ignored" then
      line.told_name, line.doubts_name = name or "", nil
    elseif failure.code ~= "not_applicable" then
      return failure
    end
  end
  M.is_known(device)
end

return M
