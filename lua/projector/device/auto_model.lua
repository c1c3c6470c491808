-- What must wait until a projector with no model has told its name. Power never does, since a projector that is asleep
-- tells nothing until it has been switched on.

local check = require("projector.base.check")
local core = require("projector.core")
local errors = require("projector.base.errors")
local identify = require("projector.device.identify")
local limits = require("projector.task.limits")
local lookup = require("projector.device.lookup")
local names = require("projector.base.names")
local output = require("projector.task.output")
local power = require("projector.device.power")
local read = require("projector.device.read")

local M = {}

local function is_power_key(device, name)
  local found, key = pcall(lookup.key, device, name)
  return found and lookup.is_power_key(device, key)
end

---Returns when an item or key can be looked up, or raises.
---@param device projector.Device
---@param name any
---@param use "r"|"w"|"key"
---@param seconds? number
function M.learn(device, name, use, seconds)
  if identify.is_known(device) then return end
  local item = use ~= "key" and lookup.match(device, name)
  if item == lookup.POWER or use == "key" and is_power_key(device, name) then return end
  local goal = power.goal(device)
  if not (use == "w" and goal and goal.wanted == "on") then
    local failure = identify.ask(device, seconds)
    if failure then error(failure, 0) end
    if identify.is_known(device) or use == "r" and item and item.standby then return end
  end
  -- It tells no name in its present state.
  power.require_on(device, tostring(name), seconds)
  identify.give_up(device)
end

---The same for many values. If they switch on a projector that is asleep, that comes first, and their check second.
---@param device projector.Device
---@param given table<string|integer, any>
---@param options projector.WriteOptions
function M.learn_for_all(device, given, options)
  if identify.is_known(device) then return end
  local wanted, other
  for _, name in ipairs(names.sorted(check.table(given, "what is applied"))) do
    if lookup.match(device, name) == lookup.POWER then
      wanted = lookup.value(device, lookup.POWER, given[name], "w")
    else
      other = other or name
    end
  end
  if other == nil then return end
  if wanted == "on" then
    local failure = identify.ask(device, options.timeout, true)
    if failure and failure.code == "denied" then error(failure, 0) end
    if not identify.is_known(device) then power.set(device, "on", options) end
  end
  M.learn(device, other, "w", options.timeout)
end

---For a call that outwaits a projector which is away.
---@param device projector.Device
---@param name any
---@param seconds? number
---@return number? seconds that are left
function M.await(device, name, seconds)
  if identify.is_known(device) or lookup.match(device, name) == lookup.POWER then return seconds end
  local began = core.now()
  seconds = seconds or device.options.timeout or limits.power
  read.wait(device, lookup.POWER, function(state) return state == "on" or identify.is_known(device) end, seconds)
  identify.give_up(device)
  return math.max(0, seconds - (core.now() - began))
end

---Looks an item up now, if that can be done, and whenever the device gets its table. Nobody waits for those later
---look-ups, so a mistake goes to the log.
---@param device projector.Device
---@param name any
---@param fn fun()
function M.when_known(device, name, fn)
  local where = errors.where()
  local function follow()
    local ok, failure = pcall(fn)
    if ok then return end
    failure = errors.from(failure)
    failure.where = where
    output.log(tostring(failure))
  end
  if identify.is_known(device) or lookup.match(device, name) then fn() end
  table.insert(device.inquiry.followers, follow)
end

return M
