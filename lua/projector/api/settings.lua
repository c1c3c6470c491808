-- projector.site{…}: what holds for a whole site.

local check = require("projector.base.check")
local errors = require("projector.base.errors")
local limits = require("projector.task.limits")
local names = require("projector.base.names")
local sites = require("projector.site")

local M = {}

---@class projector.SiteSettings
---@field name? string
---@field timezone? string
---@field latitude? number
---@field longitude? number
---@field circuits? table<string, { gap?: number }> by folded name
---@field limits? table<string, number>
---@field http? projector.web.Settings
---@field mqtt? projector.mqtt.Options
---@field alerts? projector.alert.Settings

---@type projector.Checker
local function circuits(value, what)
  local by_name = {}
  for _, name in ipairs(names.sorted(check.table(value, what))) do
    if type(name) ~= "string" then errors.raise("bad_value", 'write circuits as { hall = { gap = "5s" } }') end
    by_name[names.fold(name)] = check.options(value[name], { gap = check.duration }, "the circuit " .. name)
  end
  return by_name
end

---@param limit number
---@return projector.Checker
local function degrees(limit)
  return function(value, what)
    local number = tonumber(value)
    if number and math.abs(number) <= limit then return number end
    errors.raise("bad_value", ("%s must be degrees from -%d to %d, such as 52.52, not %s")
      :format(what, limit, limit, errors.show(value)))
  end
end

---@type projector.Checker
local function timezone(value)
  local zone = require("projector.time.zone")
  zone.use(zone.use(value))
  return value
end

local FIELDS = {
  name = check.name,
  timezone = timezone,
  latitude = degrees(90),
  longitude = degrees(180),
  circuits = circuits,
  limits = limits.check,
  http = function(...) return require("projector.api.http_settings").check(...) end,
  mqtt = function(value) return require("projector.mqtt.options").check(value) end,
}

---@param given any
function M.declare(given)
  local site = sites.current()
  if not site:is_loading() and sites.is_any_running() then
    errors.raise("bad_value", "a running site's settings cannot be changed; edit its file, and reload")
  end
  local settings = check.options(check.table(given, "the argument of projector.site"), FIELDS, "projector.site")
  for field, value in pairs(site.settings) do
    if settings[field] == nil then settings[field] = value end
  end
  site.settings = settings
  if not site:is_loading() then site:enforce_settings() end
end

return M
