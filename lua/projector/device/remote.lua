-- What is sent exactly once, because twice would do something else: keys, actions and raw requests.

local check = require("projector.base.check")
local circuits = require("projector.device.circuits")
local commands = require("projector.device.commands")
local errors = require("projector.base.errors")
local lamp = require("projector.device.lamp")
local lookup = require("projector.device.lookup")
local power = require("projector.device.power")
local power_state = require("projector.device.power_state")
local requests = require("projector.device.requests")
local steps = require("projector.task.steps")
local tasks = require("projector.task")
local values = require("projector.model.values")

local M = {}

local OPPOSITE = { on = "off", off = "on" }

---@param failure projector.Error
---@param was_sent? boolean
local function raise(failure, was_sent)
  if was_sent and (failure.code == "timeout" or failure.code == "unreachable") then
    failure.message = "it was sent once, and may have taken effect; " .. failure.message
  end
  error(failure, 0)
end

---@param device projector.Device
---@param command projector.core.Command
---@param subject? string
---@return string?
local function send(device, command, subject)
  local data, failure, was_sent = requests.send(device, command, subject, requests.call(device, nil, subject))
  if failure then raise(failure, was_sent) end
  return data
end

---@param device projector.Device
---@param key projector.Choice
---@param times integer
local function press_power(device, key, times)
  local rules, last = device.definition.power, device.line.power.last
  local wish = key.name == rules.on and "on" or key.name == rules.off and "off" or last and OPPOSITE[last.state] or nil
  local function press()
    for _ = 1, times do
      local failure, was_sent = power_state.press(device, key, wish, requests.call(device, nil, key.name))
      if failure then raise(failure, was_sent) end
    end
    -- Nobody is seeing this key through, so its having no effect is no failed start.
    if device.line.power.press then device.line.power.press.counts = nil end
  end
  if key.name == rules.off then return press() end
  if wish ~= "off" then lamp.permit(device, tasks.context().ask) end
  circuits.take_turn(device, press)
end

---@param device projector.Device
---@param key projector.Choice
---@param times integer
function M.press(device, key, times)
  local _ <close> = steps.begin(("%s: key %s%s"):format(device.name, key.name, times > 1 and " x" .. times or ""))
  if lookup.is_power_key(device, key) then return press_power(device, key, times) end
  local command = commands.key(device.line, key)
  device.line.lock:hold(function()
    for _ = 1, times do send(device, command, key.name) end
  end)
end

---@param item projector.Item
---@param arguments any[]
---@return { choice?: projector.Choice, password?: string }
local function check_action(item, arguments)
  local options = check.options(type(arguments[#arguments]) == "table" and table.remove(arguments) or nil,
    { confirm = check.boolean }, item.name)
  local wanted = {}
  if item.choices then wanted[1] = "one of " .. table.concat(values.names_of(item.choices), ", ") end
  if item.password then wanted[#wanted + 1] = "a password" end
  if #arguments ~= #wanted then
    errors.raise("bad_value", ("%s takes %s")
      :format(item.name, wanted[1] and table.concat(wanted, ", and ") or "no argument"))
  end
  local password = item.password and tostring(arguments[#arguments]) or nil
  if password and not password:find("^[1-4][1-4][1-4][1-4][1-4]?[1-4]?[1-4]?[1-4]?$") then
    errors.raise("bad_value", "a password has 4 to 8 digits, each from 1 to 4")
  end
  if item.destructive and not options.confirm then
    errors.raise("bad_value", ("%s cannot be undone; to go ahead, add { confirm = true } or --confirm")
      :format(item.name))
  end
  return { choice = item.choices and values.choice(item, arguments[1]), password = password }
end

---@param device projector.Device
---@param item projector.Item
---@param arguments any[]
function M.act(device, item, arguments)
  local given = lookup.blame(device, item, check_action, item, arguments)
  local command = commands.action(device.line, item, given.choice, given.password)
  local _ <close> = steps.begin(("%s: %s%s")
    :format(device.name, item.name, given.choice and " " .. given.choice.name or ""))
  local verdict = device.line.lock:hold(function()
    power.require_on(device, item)
    return send(device, command, item.name)
  end)
  if item.verdict and verdict ~= "1" then
    errors.raise("rejected", item.name .. ": refused; check the password", { device = device.name, item = item.name })
  end
end

---@param device projector.Device
---@param bytes string
---@return string? answer
function M.raw(device, bytes)
  local command = commands.raw(device.line, bytes)
  local _ <close> = steps.begin(device.name .. ": a raw request")
  return device.line.lock:hold(function()
    device.line.power.latest = nil
    return send(device, command)
  end)
end

return M
