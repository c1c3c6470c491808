-- /api/v1/hours: the rooms, and the single days that staff change.

local check = require("projector.base.check")
local day_words = require("projector.schedule.day_words")
local days = require("projector.schedule.days")
local errors = require("projector.base.errors")
local overview = require("projector.schedule.overview")
local work = require("projector.web.work")

local QUERY = { room = check.name }

---@param request projector.web.Request
---@return projector.DeclaredRoom[]
local function rooms_of(request)
  return day_words.rooms(request.site, request.query.room, "not_found")
end

---@param request projector.web.Request
local function list(request)
  local rooms = request.query.room and rooms_of(request) or request.site.rooms
  work.look(request, "the rooms", function() request:answer_at_length({}, "rooms", rooms, overview.room) end)
end

---@param request projector.web.Request
---@param rooms projector.DeclaredRoom[]
---@param day integer
local function answer_day(request, rooms, day)
  request:answer_at_length({ day = days.date(day) }, "rooms", rooms, function(room) return overview.day(room, day) end)
end

---@param request projector.web.Request
---@param typed string
local function show_day(request, typed)
  local rooms, day = rooms_of(request), day_words.day(typed)
  work.look(request, "the rooms", function() answer_day(request, rooms, day) end)
end

---@param request projector.web.Request
---@param day integer
---@param change? projector.DayChange
local function change_day(request, day, change)
  local rooms = rooms_of(request)
  work.change(request, "the days", function()
    days.change(request.site, rooms, day, change)
    work.await_disk()
    answer_day(request, rooms, day)
  end)
end

---@param request projector.web.Request
---@param typed string
local function put_day(request, typed)
  local day = day_words.day_to_change(typed)
  local given = request:members({ from = check.string, to = check.string, closed = check.boolean })
  if given.closed and not given.from and not given.to then return change_day(request, day, {}) end
  if given.closed or not given.from or not given.to then
    errors.raise("bad_value", 'the body must be {"from": "10:00", "to": "17:00"}, or {"closed": true}')
  end
  change_day(request, day, day_words.hours(request.site, day, given.from, given.to))
end

---@param request projector.web.Request
---@param typed string
local function restore_day(request, typed)
  change_day(request, day_words.day_to_change(typed), nil)
end

---@type projector.web.Route[]
return {
  { method = "GET", path = "/api/v1/hours", serve = list, query = QUERY },
  { method = "GET", path = "/api/v1/hours/*", serve = show_day, query = QUERY },
  { method = "PUT", path = "/api/v1/hours/*", serve = put_day, query = QUERY },
  { method = "DELETE", path = "/api/v1/hours/*", serve = restore_day, query = QUERY },
}
