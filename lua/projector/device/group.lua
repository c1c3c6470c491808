-- The same call on many projectors at once. Results come by name; one failure stops no other, and is raised at the end.

local Device = require("projector.device")
local check = require("projector.base.check")
local errors = require("projector.base.errors")
local limits = require("projector.task.limits")
local open = require("projector.device.open")
local owed = require("projector.device.owed")
local sites = require("projector.site")
local tasks = require("projector.task")

local M = {}

-- From so many projectors on, the collector is put off: by about what each needs, up to a part of the memory limit.
local WIDE, KB_OF_A_TASK, UNCOLLECTED_DIVISOR = 50, 16, 8

local CALLS = { "get", "set", "ir", "apply", "wait", "status", "action", "snapshot", "restore", "raw", "close" }

---@class projector.Group
---@field [integer] projector.Device
---@field package members any[] as given
---@field package found? projector.Device[]
local Group = {}

---While a site loads, a tag may still gain projectors.
---@param group projector.Group
---@return projector.Device[]
local function devices_of(group)
  local found = rawget(group, "found")
  if found then return found end
  local named = {}
  found = {}
  for _, member in ipairs(rawget(group, "members")) do
    local class = getmetatable(member)
    local devices = class == Device and { member } or class == Group and devices_of(member) or open.select(member)
    for _, device in ipairs(devices) do
      if not named[device.name] then found[#found + 1] = device end
      if (named[device.name] or device).line ~= device.line then
        errors.raise("bad_value", ("two projectors of a group are called %s"):format(errors.show(device.name)))
      end
      named[device.name] = device
    end
  end
  if not sites.current():is_loading() then group.found = found end
  return found
end

function Group:__index(key)
  if type(key) == "number" then return devices_of(self)[key] end
  return Group[key]
end

function Group:__len()
  return #devices_of(self)
end

---@param devices projector.Device[]
---@param fn fun(device: projector.Device): any
---@return table<string, any> results
---@return projector.Error? failure
function M.each(devices, fn)
  local order, by_name = {}, {}
  -- What the tasks allocate lives until they end, so to look for garbage meanwhile would only hold them up.
  if #devices >= WIDE then
    collectgarbage("step", -math.min(#devices * KB_OF_A_TASK, limits.memory_mb * 1024 // UNCOLLECTED_DIVISOR))
  end
  for position, device in ipairs(devices) do order[position], by_name[device.name] = device.name, device end
  return tasks.each(order, function(name) return fn(by_name[name]) end)
end

---@param device projector.Device
---@param given any one snapshot for all, or the result of a group's `snapshot`
---@return any
local function own_snapshot(device, given)
  return type(given) == "table" and type(given[device.name]) == "table" and given[device.name] or given
end

for _, call in ipairs(CALLS) do
  Group[call] = function(self, ...)
    if getmetatable(self) ~= Group then errors.raise("bad_value", ("write group:%s(…), with a colon"):format(call)) end
    sites.refuse_while_loading("talk to a projector")
    local arguments = table.pack(...)
    local results, failure = M.each(devices_of(self), function(device)
      local is_write = call == "set" or call == "apply"
      if call ~= "close" and owed.skips(device, is_write and arguments[1] or nil, arguments[2]) then return nil end
      if call == "restore" then return device:restore(own_snapshot(device, arguments[1]), arguments[2]) end
      return device[call](device, table.unpack(arguments, 1, arguments.n))
    end)
    if failure then errors.raise_copy(failure) end
    return results
  end
end

---@return table<string, boolean>
function Group:has(...)
  local results = {}
  for _, device in ipairs(devices_of(self)) do results[device.name] = device:has(...) end
  return results
end

---Whether it is a projector or a group.
---@param value any
---@return boolean
function M.is_target(value)
  return getmetatable(value) == Device or getmetatable(value) == Group
end

---@param given any a tag, or a list of projectors, names, tags and groups
---@return projector.Group
function M.new(given)
  local members = check.list_of(function(member, what)
    return M.is_target(member) and member or check.name(member, what)
  end)(given, "a member of a group")
  local group = setmetatable({ members = members }, Group)
  sites.current():when_loaded(function() devices_of(group) end)
  return group
end

return M
