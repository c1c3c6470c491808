-- projector.schedule and projector.hours. Their times are read once the whole site is known, since the place and the
-- scenes may come later in the file.

local at = require("projector.time.at")
local check = require("projector.base.check")
local errors = require("projector.base.errors")
local except = require("projector.time.except")
local hours = require("projector.time.hours")
local names = require("projector.base.names")
local output = require("projector.task.output")
local scenes = require("projector.scene")
local sites = require("projector.site")
local text = require("projector.base.text")

local M = {}

local DEFAULT_CATCH_UP_SECONDS = 60

---@class projector.Schedule
---@field at projector.time.At
---@field except projector.time.Except
---@field scene projector.Scene
---@field args? table
---@field catch_up number
---@field where? string

---@class projector.OpeningHours all the rules that have the same two scenes
---@field key string
---@field open projector.Scene
---@field close projector.Scene
---@field rules projector.time.Hours[]
---@field hours projector.time.Hours
---@field where? string

local SCHEDULE = {
  at = check.any, scene = check.name, args = check.table, catch_up = check.duration, except = check.any,
}
local HOURS = {
  days = check.any, from = check.any, to = check.any, open = check.name, close = check.name, except = check.any,
}

---@param given any
---@param fields table<string, projector.Checker>
---@param call string
---@param ... string the fields that it cannot do without
---@return table
local function options_of(given, fields, call, ...)
  local options = check.options(check.table(given, "the argument of " .. call), fields, call)
  for _, field in ipairs({ ... }) do
    if options[field] == nil then errors.raise("bad_value", ("%s needs %s = …"):format(call, field)) end
  end
  if not sites.current():is_loading() then
    output.log(("%s: %s has effect only in a site file, under `projector serve`"):format(errors.where(), call))
  end
  return options
end

---@param site projector.Site
---@param entries any
---@return projector.time.Except
local function exceptions(site, entries)
  return except.new(entries, function(name)
    return text.read((name:find("^/") or site.folder == ".") and name or site.folder .. "/" .. name)
  end)
end

---@param given any
function M.schedule(given)
  local options = options_of(given, SCHEDULE, "projector.schedule", "at", "scene")
  local site, where = sites.current(), errors.where()
  site:when_loaded(function()
    table.insert(site.schedules, {
      at = at.new(options.at, site.settings),
      except = exceptions(site, options.except),
      scene = scenes.find(options.scene, site),
      args = options.args,
      catch_up = options.catch_up or DEFAULT_CATCH_UP_SECONDS,
      where = where,
    })
  end)
end

---@param site projector.Site
---@param open projector.Scene
---@param close projector.Scene
---@param where? string
---@return projector.OpeningHours
local function opening_of(site, open, close, where)
  for _, opening in ipairs(site.openings) do
    if opening.open == open and opening.close == close then return opening end
  end
  local key = names.fold(open.name) .. "\t" .. names.fold(close.name)
  table.insert(site.openings, { key = key, open = open, close = close, rules = {}, where = where })
  return site.openings[#site.openings]
end

---@param given any
function M.hours(given)
  local options = options_of(given, HOURS, "projector.hours", "from", "to", "open", "close")
  local site, where = sites.current(), errors.where()
  site:when_loaded(function()
    local open, close = scenes.find(options.open, site), scenes.find(options.close, site)
    if open == close then errors.raise("bad_value", "open and close must be two scenes") end
    options.except = exceptions(site, options.except)
    local rule = hours.rule(options, site.settings)
    local opening = opening_of(site, open, close, where)
    table.insert(opening.rules, rule)
    opening.hours = hours.union(opening.rules)
  end)
end

return M
