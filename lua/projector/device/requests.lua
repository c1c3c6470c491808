-- One request to a projector. A failure of the world is returned, not raised, since most callers have a plan for it.

local commands = require("projector.device.commands")
local errors = require("projector.base.errors")
local limits = require("projector.task.limits")
local state = require("projector.device.state")
local text = require("projector.base.text")

local M = {}

local LEAST_SECONDS = 0.25
local EXCHANGES_OF_A_READ_AT_MOST = 3

-- Most reads are one exchange. Its answer is decoded before anything waits, so they can all use one list.
local only_answer = {}

---@class projector.Call the terms on which requests are made
---@field left number seconds, which each request counts down from its turn
---@field once? boolean the first silence or failed connection ends a request
---@field background? boolean

---@param device projector.Device
---@param seconds? number
---@param written? string the key or the item written, whose answer the model may expect to be slow
---@return projector.Call
function M.call(device, seconds, written)
  local slow = device.definition.timing.answer_for[written] or 0
  return { left = seconds or device.options.timeout or limits.request + slow }
end

---The time that a last try must be given. With less, the model's own gaps would pass for silence.
---@param device projector.Device
---@return number
function M.least_seconds(device)
  return LEAST_SECONDS + EXCHANGES_OF_A_READ_AT_MOST * device.definition.timing.gap
end

---The same terms, for a single try.
---@param call projector.Call
---@return projector.Call
function M.once(call)
  return { left = call.left, once = true, background = call.background }
end

---@param device projector.Device
---@param command projector.core.Command
---@param subject string? the item or key, for errors
---@param call projector.Call
---@param receipt? { was_sent: boolean } is filled in even if the task is cancelled
---@return string? data nil too if an optional answer did not come
---@return projector.Error? failure
---@return boolean? was_sent after a failure
function M.send(device, command, subject, call, receipt)
  local line = device.line
  line.name = device.name
  local data, spent, cause, detail, was_sent = line:submit(command, call.left, call.once, call.background, receipt)
  call.left = call.left > spent and call.left - spent or 0
  if not cause then
    if data and not line.is_online then state.note_contact(device) end
    return data
  end
  local advice = require("projector.device.advice")
  local failure = advice.failure(device, subject, cause, detail)
  if advice.IS_REFUSAL[cause] then
    state.note_contact(device)
  elseif cause == "denied" or not call.once and not was_sent and cause ~= "overflow" then
    state.note_absence(device, failure)
  end
  return nil, failure, was_sent
end

---@param device projector.Device
---@param item projector.Item
---@param call projector.Call
---@return any value nil if it failed
---@return projector.Error? failure
function M.read(device, item, call)
  local line = device.line
  local reads = commands.reads(line, item)
  local answers = #reads == 1 and only_answer or {}
  for position = 1, #reads do
    local data, failure = M.send(device, reads[position], item.name, call)
    if failure then return nil, failure end
    answers[position] = data
  end
  local value = line.protocol.codec.decode(item, answers)
  if value == nil then
    return nil, errors.new("rejected", ("%s: the answer %s is no value of it; check that the model is the right one")
      :format(item.name, (line.protocol.codec.show or text.hex)(answers[1])),
      { device = device.name, item = item.name, cause = "rejected" })
  end
  return value
end

return M
