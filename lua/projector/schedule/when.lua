-- Reads the parts of projector.schedule and projector.hours that say when.

local at = require("projector.time.at")
local check = require("projector.base.check")
local errors = require("projector.base.errors")
local except = require("projector.time.except")
local opening = require("projector.time.opening")
local parse = require("projector.time.parse")
local secret = require("projector.gear.secret")

local M = {}

local DEFAULT_REFRESH_SECONDS = 15 * 60
local MARGIN_SECONDS_AT_MOST = 86400

---@type projector.Checker
local function margin(value, what)
  local seconds = check.duration(value, what)
  if seconds > MARGIN_SECONDS_AT_MOST then errors.raise("bad_value", what .. " can be a day at most") end
  return seconds
end

M.SCHEDULE_FIELDS = { at = check.any, except = check.any, refresh = check.period }
M.HOURS_FIELDS = { days = check.any, from = check.any, to = check.any, except = check.any, refresh = check.period,
  calendar = parse.some_texts, matching = check.plain_name, before = margin, after = margin, bridge = margin }

---Any ending counts, so that "closed.xlsx" is refused as a file and not as a date. "Mon..Fri" has no ending.
---@param text string
---@return boolean
local function names_calendar(text)
  local has_ending = text:find("[^.]%.%a+%s*$") and not text:find("^%d%d?%.%a%a%a+$")
  return (has_ending or text:find("://", 1, true) or text:find("^%.?%.?/")) ~= nil or secret.is_stand_in(text)
end

---@param site projector.Site
---@param text string
---@param refresh? number
---@param where? string
---@return projector.Source
local function use_calendar(site, text, refresh, where)
  local source = require("projector.schedule.calendar.source").find(text, site.folder)
  local use = site.calendar[source]
  if not use then
    use = { source = source, refresh = math.huge, where = where }
    site.calendars[#site.calendars + 1], site.calendar[source] = use, use
  end
  use.refresh = math.min(use.refresh, refresh or DEFAULT_REFRESH_SECONDS)
  return source
end

---@param site projector.Site
---@param options table
---@param where? string
---@return fun(text: string): projector.Source?
local function finder(site, options, where)
  return function(text) return names_calendar(text) and use_calendar(site, text, options.refresh, where) or nil end
end

---@param options table those of projector.hours
---@return string[] the fields that they cannot do without
function M.needs(options)
  return options.calendar and options.from == nil and options.to == nil and {} or { "from", "to" }
end

---@param site projector.Site
---@param options table those of projector.schedule
---@param where? string
---@return projector.time.At
---@return projector.time.Except
function M.of_schedule(site, options, where)
  return at.new(options.at, site.settings), except.new(options.except, finder(site, options, where))
end

---@param site projector.Site
---@param options table those of projector.hours
---@param where? string
---@return projector.time.Opening|projector.time.Bookings
function M.of_hours(site, options, where)
  options.source_of = finder(site, options, where)
  options.except = except.new(options.except, options.source_of)
  for position, text in ipairs(options.calendar or {}) do
    options.calendar[position] = use_calendar(site, text, options.refresh, where)
  end
  local rule = (options.calendar and require("projector.time.bookings") or opening).new(options, site.settings)
  for _, field in ipairs(options.calendar and {} or { "before", "after", "bridge" }) do
    if options[field] then errors.raise("bad_value", field .. " goes with calendar = …, and its bookings") end
  end
  if options.matching and not options.calendar and not rule.days.sources[1] then
    errors.raise("bad_value", "matching chooses among the events of calendar = …, or of a calendar in days")
  end
  rule.where = where
  return rule
end

return M
