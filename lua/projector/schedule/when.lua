-- Reads the parts of projector.schedule and projector.hours that say when.

local at = require("projector.time.at")
local check = require("projector.base.check")
local except = require("projector.time.except")
local opening = require("projector.time.opening")
local text = require("projector.base.text")

local M = {}

M.SCHEDULE_FIELDS = { at = check.any, except = check.any }
M.HOURS_FIELDS = { days = check.any, from = check.any, to = check.any, except = check.any }

---@param site projector.Site
---@param entries any
---@return projector.time.Except
local function exceptions(site, entries)
  return except.new(entries, function(name)
    return text.read((name:find("^/") or site.folder == ".") and name or site.folder .. "/" .. name)
  end)
end

---@param options table those of projector.hours
---@return string[] the fields that they cannot do without
function M.needs(options) -- luacheck: no unused args
  return { "from", "to" }
end

---@param site projector.Site
---@param options table those of projector.schedule
---@return projector.time.At
---@return projector.time.Except
function M.of_schedule(site, options)
  return at.new(options.at, site.settings), exceptions(site, options.except)
end

---@param site projector.Site
---@param options table those of projector.hours
---@return projector.time.Opening
function M.of_hours(site, options)
  options.except = exceptions(site, options.except)
  return opening.new(options, site.settings)
end

return M
