-- The words that the API takes in each place of a call: items, values, keys, scenes, models.

local api = require("projector.api")
local groups = require("projector.device.group")
local lookup = require("projector.device.lookup")
local names = require("projector.base.names")
local sites = require("projector.site")
local syntax = require("projector.repl.syntax")
local values = require("projector.model.values")

local M = {}

---@alias projector.Words (string|boolean)[]

local DEVICE_EVENTS = { "online", "offline", "fault", "change" }
local WRITE_OPTIONS = { "verify", "wait", "timeout" }
local OPTIONS_AT = {
  get = { [2] = { "timeout" } }, set = { [3] = WRITE_OPTIONS }, apply = { [2] = WRITE_OPTIONS },
  restore = { [2] = WRITE_OPTIONS }, action = { [2] = { "confirm" }, [3] = { "confirm" } },
}
local ITEM_USE = { get = "r", wait = "r", on = "r", set = "w", has = "", action = "action" }

---@param list any[]
---@param more any[]
---@return any[] list
local function extend(list, more)
  return table.move(more, 1, #more, #list + 1, list)
end

---@param device projector.Device
---@param use string "r", "w", "action", or "" for any
---@return string[]
local function items_of(device, use)
  local list = {}
  for _, item in ipairs(extend({ lookup.POWER, lookup.FAULTS }, device.definition.items)) do
    local kind = item.kind == "action" and "action" or item.access
    if kind:find(use, 1, true) and device:has(item.name) then list[#list + 1] = item.name end
  end
  return list
end

---@param device projector.Device
---@param name any
---@param is_written boolean
---@return projector.Words
---@return string? hint for a value that has no names
local function values_of(device, name, is_written)
  local item = lookup.match(device, name)
  if not item then return {} end
  if item == lookup.POWER and is_written then return { "on", "off", "toggle" } end
  if item.kind == "switch" then return { true, false } end
  if item.range then return {}, ("%s: %d to %d"):format(item.name, item.range[1], item.range[2]) end
  return item.choices and values.names_of(item.choices) or {}
end

---@param device projector.Device
---@param call projector.CallSite
---@param field? string|true
---@return projector.Words?, string?
local function of_device(device, call, field)
  local name, position = call.name, call.position
  if (name == "apply" or name == "restore") and position == 1 and field then
    if field == true then return items_of(device, "w") end
    return values_of(device, field, true)
  elseif field then
    return field == true and OPTIONS_AT[name] and OPTIONS_AT[name][position] or nil
  elseif position == 1 and name == "ir" then
    return values.names_of(device.definition.keys)
  elseif position == 1 and ITEM_USE[name] then
    return extend(items_of(device, ITEM_USE[name]), name == "on" and DEVICE_EVENTS or {})
  elseif position == 2 and ITEM_USE[name] and name ~= "get" and name ~= "on" then
    return values_of(device, call.arguments[1], name == "set")
  end
end

---A group offers what any of its members does.
---@param target projector.Device|projector.Group
---@param call projector.CallSite
---@param field? string|true
---@return projector.Words?, string?
local function of_target(target, call, field)
  local all, hint
  for _, device in ipairs(rawget(target, "definition") and { target } or target) do
    local words, own_hint = of_device(device, call, field)
    all, hint = words and extend(all or {}, words) or all, hint or own_hint
  end
  return all, hint
end

---@param with_tags boolean
---@return string[] the names of the site's projectors
function M.targets(with_tags)
  local list = {}
  for _, device in ipairs(sites.current():all("device")) do
    extend(list, { device.name, table.unpack(with_tags and device.tags or {}) })
  end
  return list
end

---@param call projector.CallSite
---@param field? string|true
---@return projector.Words?
local function of_api(call, field)
  local name = call.name
  if call.position > 1 then return nil end
  if name == "open" and field == "model" or name == "model" and field == "extends" then
    return require("projector.model").ids()
  elseif name == "open" and field == true then
    return names.sorted(require("projector.device.open").OPTIONS)
  elseif field then
    return nil
  elseif name == "run" then
    return values.names_of(sites.current():all("scene"))
  elseif name == "on" then
    return require("projector.site.events").NAMES
  elseif name == "open" or name == "group" or name == "get" or name == "set" or name == "ir" then
    return M.targets(name ~= "open")
  end
end

---@param call projector.CallSite
---@param field? string|true in a table: the field whose value is wanted, or true for the fields' names
---@return projector.Words? words nil if the API has no fixed words here
---@return string? hint
function M.of(call, field)
  if call.is_method and groups.is_target(call.owner) then return of_target(call.owner, call, field) end
  if call.is_method or call.owner ~= api then return nil end
  local first = call.arguments[1]
  local target = groups.is_target(first) and first or syntax.target(first)
  if not target or call.name ~= "get" and call.name ~= "set" and call.name ~= "ir" then return of_api(call, field) end
  return of_target(target, { name = call.name, position = call.position - 1, arguments = { call.arguments[2] } }, field)
end

return M
