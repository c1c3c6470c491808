-- Keeps what is known of a projector fresh, in the background.

local core = require("projector.core")
local limits = require("projector.limits")
local output = require("projector.output")
local power_state = require("projector.device.power_state")
local read = require("projector.device.read")
local tasks = require("projector.tasks")
local waiting = require("projector.waiting")

local M = {}

local DEFAULT_SECONDS = 5
local LAMP_HOURS_EVERY_SECONDS = 300
-- A wrong password is not tried in a loop.
local AFTER_DENIAL_SECONDS = 3600
local ALWAYS = { "faults", "input", "preset", "picture_mute", "lamp_hours" }

---Called as each round begins, for whoever would otherwise need a wake-up of its own.
---@type fun()?
M.on_round = nil

---@class projector.Line
---@field poller? projector.Task
---@field polled? projector.Device
---@field poll_error? string the last that was logged
---@field situation? string the power and input for which `unavailable` holds
---@field unavailable? table<string, true> the items that it has refused in its present power and input

---@param device projector.Device
---@param name string
---@param reading projector.Reading
---@return boolean false if the line is in trouble
local function poll_item(device, name, reading)
  local line, item = device.line, read.telling(device, name, reading)
  local situation = reading.state .. tostring(line.known.input)
  if situation ~= line.situation then line.situation, line.unavailable = situation, {} end
  if not item or line.unavailable[name] then return true end
  if name == "lamp_hours" and core.now() < (line.known_at[name] or -math.huge) + LAMP_HOURS_EVERY_SECONDS then
    return true
  end
  -- Where a refusal is silence, only the queue's retries can tell it from a lost answer.
  local call = { left = limits.request, once = not line.protocol.refuses_silently, background = true }
  local _, failure = read.fetch(device, item, call)
  if failure and (failure.code == "not_applicable" or failure.cause == "rejected") then
    line.unavailable[name] = failure.cause ~= "later" or nil
    return true
  end
  return not failure
end

---@param device projector.Device
---@return projector.Error? failure
local function poll_once(device)
  local reading, failure = power_state.look(device, { left = limits.request, once = true, background = true })
  if not reading then return failure end
  for _, list in ipairs({ ALWAYS, device.watched }) do
    for _, name in ipairs(list) do
      if not poll_item(device, name, reading) then return nil end
    end
  end
end

---@param line projector.Line
local function poll(line)
  while true do
    -- In a rehearsal, a power change does all the looking that is needed.
    local wish = line.news and line.power.wish
    if wish then wish.task:wait() end
    local device, began = line.polled, core.now()
    if M.on_round then M.on_round() end
    local ok, failure = pcall(poll_once, device)
    if not ok and tostring(failure) ~= line.poll_error then output.log(tostring(failure)) end
    line.poll_error = not ok and tostring(failure) or nil
    local every = device.options.poll or DEFAULT_SECONDS
    if ok and failure and failure.cause == "denied" then
      waiting.sleep(AFTER_DENIAL_SECONDS)
    elseif ok and failure then
      waiting.sleep(every)
    else
      line:pause(math.max(every - (core.now() - began), every / 10))
    end
  end
end

---Takes over from any other device of the same line.
---@param device projector.Device
function M.start(device)
  local line = device.line
  if device.options.poll == false then return M.stop(line) end
  line.polled = device
  line:adopt(device.protocol)
  if line.poller and not line.poller.cancelled then return end
  line.poller = tasks.start(poll, { name = "the poll of " .. device.name, background = true }, line)
end

---@param line projector.Line
function M.stop(line)
  if line.poller then line.poller:cancel() end
end

---Polls an item besides the usual ones.
---@param device projector.Device
---@param name string
function M.watch(device, name)
  for _, list in ipairs({ { "power" }, ALWAYS, device.watched }) do
    for _, other in ipairs(list) do
      if other == name then return end
    end
  end
  table.insert(device.watched, name)
end

return M
