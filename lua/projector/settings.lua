-- projector.site{…}: what holds for a whole site.

local check = require("projector.check")
local errors = require("projector.errors")
local limits = require("projector.limits")
local names = require("projector.names")
local sites = require("projector.site")

local M = {}

---@class projector.SiteSettings
---@field name? string
---@field circuits? table<string, { gap?: number }> by folded name
---@field limits? table<string, number>

---@type projector.Checker
local function circuits(value, what)
  local by_name = {}
  for _, name in ipairs(names.sorted(check.table(value, what))) do
    if type(name) ~= "string" then errors.raise("bad_value", 'write circuits as { hall = { gap = "5s" } }') end
    by_name[names.fold(name)] = check.options(value[name], { gap = check.duration }, "the circuit " .. name)
  end
  return by_name
end

local FIELDS = {
  name = check.name,
  circuits = circuits,
  limits = limits.check,
}

---@param given any
function M.declare(given)
  local site = sites.current()
  local settings = check.options(check.table(given, "the argument of projector.site"), FIELDS, "projector.site")
  for field, value in pairs(site.settings) do
    if settings[field] == nil then settings[field] = value end
  end
  site.settings = settings
  if not site.checks then M.use(site) end
end

---Puts into force what is the same for the whole process.
---@param site projector.Site
function M.use(site)
  limits.use(site.settings.limits)
end

return M
