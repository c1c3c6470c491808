-- projector.schedule, projector.hours and projector.is_open. Times are read once the whole site is known, since the
-- place and the scenes may come later in the file.

local check = require("projector.base.check")
local core = require("projector.core")
local days = require("projector.schedule.days")
local errors = require("projector.base.errors")
local names = require("projector.base.names")
local output = require("projector.task.output")
local places = require("projector.host.places")
local scenes = require("projector.scene")
local sites = require("projector.site")
local when = require("projector.schedule.when")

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
---@field room projector.DeclaredRoom
---@field rules (projector.time.Opening|projector.time.Bookings)[]
---@field hours projector.time.Hours
---@field where? string

---@class projector.DeclaredRoom all the rules that have the same `close`
---@field name string
---@field site projector.Site
---@field close projector.Scene
---@field openings projector.OpeningHours[]
---@field hours projector.time.Hours when any of them is open
---@field changes projector.DayChanges by staff
---@field linger? number seconds
---@field where? string

---@param own table<string, projector.Checker>
---@param more table<string, projector.Checker>
---@return table<string, projector.Checker> own
local function with(own, more)
  for field, checker in pairs(more) do own[field] = checker end
  return own
end

local SCHEDULE = with({ scene = check.name, args = check.table, catch_up = check.duration }, when.SCHEDULE_FIELDS)
local HOURS = with({ open = check.name, close = check.name, name = check.plain_name, linger = check.period },
  when.HOURS_FIELDS)

---@param options table
---@param call string
---@param fields string[]
local function require_fields(options, call, fields)
  for _, field in ipairs(fields) do
    if options[field] == nil then errors.raise("bad_value", ("%s needs %s = …"):format(call, field)) end
  end
end

---@param given any
---@param fields table<string, projector.Checker>
---@param call string
---@return table
local function options_of(given, fields, call)
  local options = check.options(check.table(given, "the argument of " .. call), fields, call)
  if not sites.current():is_loading() then
    output.log(("%s: %s has effect only in a site file, under `projector serve`"):format(errors.where(), call))
  end
  return options
end

---@param given any
function M.schedule(given)
  local options = options_of(given, SCHEDULE, "projector.schedule")
  require_fields(options, "projector.schedule", { "at", "scene" })
  local site, where = sites.current(), errors.where()
  site:when_loaded(function()
    local at, except = when.of_schedule(site, options, where)
    table.insert(site.schedules, {
      at = at,
      except = except,
      scene = scenes.find(options.scene, site),
      args = options.args,
      catch_up = options.catch_up or DEFAULT_CATCH_UP_SECONDS,
      where = where,
    })
  end)
end

---@type table<projector.Scene, projector.DeclaredRoom> by its closing scene
local room_closed_by = setmetatable({}, { __mode = "k" })

---@param site projector.Site
---@param close projector.Scene
---@param options table
---@param where? string
---@return projector.DeclaredRoom
local function room_of(site, close, options, where)
  local room = room_closed_by[close]
  if not room or room.site ~= site then
    room = { site = site, close = close, openings = {}, where = where }
    site.rooms[#site.rooms + 1], room_closed_by[close] = room, room
  end
  if options.name then
    local folded = names.fold(options.name)
    if room.name and names.fold(room.name) ~= folded then
      errors.raise("bad_value", ("the rules that close with %s are one room, which is called %s already")
        :format(errors.show(close.name), errors.show(room.name)))
    elseif (site.room[folded] or room) ~= room then
      errors.raise("bad_value", ("there is a room %s already, at %s, which closes with another scene")
        :format(errors.show(options.name), site.room[folded].where))
    end
    room.name, site.room[folded] = room.name or options.name, room
  end
  room.linger = options.linger and math.min(options.linger, room.linger or math.huge) or room.linger
  return room
end

---@param site projector.Site
---@param room projector.DeclaredRoom
---@param open projector.Scene
---@param where? string
---@return projector.OpeningHours
local function opening_of(site, room, open, where)
  for _, opening in ipairs(room.openings) do
    if opening.open == open then return opening end
  end
  local key = names.fold(open.name) .. "\t" .. names.fold(room.close.name)
  local opening = { key = key, open = open, close = room.close, room = room, rules = {}, where = where }
  table.insert(site.openings, opening)
  table.insert(room.openings, opening)
  return opening
end

---A room with no name is called after its closing scene: "hall off" closes "hall".
---@param site projector.Site
local function name_rooms(site)
  for _, room in ipairs(site.rooms) do
    local whole = room.close.name
    local name, count = whole:match("^(.-[^%s_%-])[%s_%-]+[Oo][Ff][Ff]$") or whole, 1
    while not room.name do
      if not site.room[names.fold(name)] then room.name, site.room[names.fold(name)] = name, room end
      name, count = count == 1 and whole or whole .. " " .. count, count + 1
    end
  end
end

---@param given any
function M.hours(given)
  local options = options_of(given, HOURS, "projector.hours")
  require_fields(options, "projector.hours", when.needs(options))
  require_fields(options, "projector.hours", { "open", "close" })
  local site, where = sites.current(), errors.where()
  site:when_loaded(function()
    local open, close = scenes.find(options.open, site), scenes.find(options.close, site)
    if open == close then errors.raise("bad_value", "open and close must be two scenes") end
    local rule, is_first = when.of_hours(site, options, where), not site.rooms[1]
    table.insert(opening_of(site, room_of(site, close, options, where), open, where).rules, rule)
    -- This comes after the rules that are still to be read.
    if is_first or not site:is_loading() then
      site:when_loaded(function()
        name_rooms(site)
        days.arrange(site)
      end)
    end
  end)
end

---@param name? any nil asks for any room
---@return boolean
function M.is_open(name)
  sites.refuse_while_loading("ask whether a room is open")
  local site = sites.current()
  while site.parent and not site.rooms[1] do site = site.parent end
  local rooms = require("projector.schedule.day_words").rooms(site, name ~= nil and check.name(name, "a room") or nil)
  -- A command that runs with no daemon has yet to read the days that staff have changed.
  local directory = not sites.is_any_running() and places.find_state()
  if directory and core.file_kind(directory) then
    require("projector.state").parts()
    days.arrange(site)
  end
  for _, room in ipairs(rooms) do
    if room.hours:is_open(core.wall()) then return true end
  end
  return false
end

return M
