-- What is sent exactly once, because twice would do something else: keys, actions and raw requests.

local calls = require("projector.device.calls")
local check = require("projector.base.check")
local circuits = require("projector.device.circuits")
local commands = require("projector.device.commands")
local errors = require("projector.base.errors")
local known = require("projector.device.known")
local lookup = require("projector.device.lookup")
local owed = require("projector.device.owed")
local power = require("projector.device.power")
local steps = require("projector.task.steps")
local tasks = require("projector.task")
local values = require("projector.model.values")

local M = {}

---@param device projector.Device
---@param call projector.core.Call
---@param verdict? projector.core.Verdict
---@param subject? string
local function check_sent(device, call, verdict, subject)
  local failure = calls.failure(device, call, verdict, subject)
  if not failure then return end
  if call:outcome().was_sent and (failure.code == "timeout" or failure.code == "unreachable") then
    failure.message = "it was sent once, and may have taken effect; " .. failure.message
  end
  error(failure, 0)
end

---@param device projector.Device
---@param command projector.core.Command
---@param subject? string
---@param times? integer
---@return string?
local function send(device, command, subject, times)
  local call <close> = calls.new_write(device, nil, subject)
  check_sent(device, call, call:send(command, times or 1), subject)
  return call:data()
end

---@param device projector.Device
---@param key projector.Choice
---@return "on"|"off"|"toggle"
local function effect_of(device, key)
  local rules = device.definition.power
  if rules.on == rules.off then return "toggle" end
  return key.name == rules.on and "on" or key.name == rules.off and "off" or "toggle"
end

---The power that a key asks for, as far as is known. It does no I/O, and leaves a bad name to the call.
---@param device projector.Device
---@param name any
---@return projector.Way?
function M.way_of(device, name)
  local is_key, key = pcall(lookup.key, device, name)
  if not is_key or not lookup.is_power_key(device, key) then return nil end
  local effect = effect_of(device, key)
  if effect ~= "toggle" then return effect end
  local now = known.of(device.line).values.power
  return (now == "on" or now == "warming") and "off" or "on"
end

---@param device projector.Device
---@param key projector.Choice
---@param times integer
local function press_power(device, key, times)
  local effect = effect_of(device, key)
  owed.note_request(device, M.way_of(device, key.name))
  calls.profile(device) -- The site may have changed its circuits.
  local turn <close> = circuits.turn(device)
  local call <close> = calls.new_write(device, nil, key.name)
  local ending = call:press(commands.power_key(device.line, key), effect, times, tasks.context().ask)
  while power.attend_strike(device, call, turn, ending) do ending = call:answer() end
  check_sent(device, call, ending, key.name)
end

---@param device projector.Device
---@param key projector.Choice
---@param times integer
function M.press(device, key, times)
  local text = ("key %s%s"):format(key.name, times > 1 and " x" .. times or "")
  owed.once(device, { text = text, way = M.way_of(device, key.name), is_harmful_twice = true }, function()
    local _ <close> = steps.begin(("%s: %s"):format(device.name, text))
    if lookup.is_power_key(device, key) then return press_power(device, key, times) end
    device.line.lock:hold(send, device, commands.key(device.line, key), key.name, times)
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
  local text = item.name .. (given.choice and " " .. given.choice.name or "")
  owed.once(device, { text = text, is_harmful_twice = true }, function()
    local _ <close> = steps.begin(("%s: %s"):format(device.name, text))
    local verdict = device.line.lock:hold(function()
      power.require_on(device, item.name)
      return send(device, command, item.name)
    end)
    if item.verdict and verdict ~= "1" then
      errors.raise("rejected", item.name .. ": refused; check the password", { device = device.name, item = item.name })
    end
  end)
end

---@param device projector.Device
---@param bytes string
---@return string? answer
function M.raw(device, bytes)
  local command = commands.raw(device.line, bytes)
  local _ <close> = steps.begin(device.name .. ": a raw request")
  return device.line.lock:hold(send, device, command)
end

return M
