-- /api/v1/schedule

local check = require("projector.base.check")
local core = require("projector.core")
local errors = require("projector.base.errors")
local paces = require("projector.task.pace")
local pause = require("projector.schedule.pause")
local shapes = require("projector.web.shapes")
local timetable = require("projector.schedule.timetable")
local work = require("projector.web.work")
local zone = require("projector.time.zone")

local DAY_SECONDS = 86400
local DEFAULT_DAYS, DAYS_AT_MOST = 7, 366
local DEFAULT_COUNT, COUNT_AT_MOST = 200, 1000
-- The spans are shared out evenly among the openings, but each may have a week's.
local SPANS_AT_MOST, SPANS_EACH_AT_LEAST = 20000, 16

---@type projector.Checker
local function period(value, what)
  local seconds = check.period(value, what)
  if seconds > DAYS_AT_MOST * DAY_SECONDS then
    errors.raise("bad_value", ("%s must be at most %dd"):format(what, DAYS_AT_MOST))
  end
  return seconds
end

---@param hours projector.time.Hours
---@param now number
---@param last number
---@param count integer at most
---@param pace fun()
---@return table[] spans in which it is open; the first may have begun already
---@return boolean has_more
local function spans_of(hours, now, last, count, pace)
  local spans, time, is_open = {}, now, hours:is_open(now)
  local since = is_open and select(2, hours:state(now))
  while time and time <= last do
    if is_open and #spans == count then return spans, true end
    local change, opens = hours:next(time, not is_open and last or nil)
    if is_open then spans[#spans + 1] = { from = shapes.time(since), to = shapes.time(change) } end
    time, since, is_open = change, change, opens
    pace()
  end
  return spans, false
end

---@param request projector.web.Request
local function show(request)
  work.look(request, "the schedule", function()
    local now, count, data = core.wall(), request.query.limit or DEFAULT_COUNT, shapes.pause()
    local last = now + (request.query["for"] or DEFAULT_DAYS * DAY_SECONDS)
    data.now, data.timezone = shapes.time(now), zone.name()
    data.runs = timetable.coming(request.site, now, count + 1, last)
    data.more, data.runs[count + 1] = #data.runs > count, nil
    for _, run in ipairs(data.runs) do run.time = shapes.time(run.time) end
    local openings, pace = request.site.openings, paces.new()
    local share = math.max(SPANS_EACH_AT_LEAST, math.min(COUNT_AT_MOST, SPANS_AT_MOST // math.max(1, #openings)))
    request:answer_at_length(data, "hours", openings, function(opening)
      local spans, more = spans_of(opening.hours, now, last, share, pace)
      return {
        room = opening.room.name, open = opening.open.name, close = opening.close.name, spans = spans, more = more,
      }
    end)
  end)
end

---@param request projector.web.Request
---@param seconds? number nil resumes
local function set_pause(request, seconds)
  work.change(request, "the pause", function()
    pause.set(seconds)
    request:answer(200, shapes.pause())
  end)
end

---@param request projector.web.Request
local function begin_pause(request)
  set_pause(request, request:members({ ["for"] = period })["for"] or pause.DEFAULT_SECONDS)
end

---@type projector.web.Route[]
return {
  { method = "GET", path = "/api/v1/schedule", serve = show,
    query = { ["for"] = period, limit = check.integer(1, COUNT_AT_MOST) } },
  { method = "PUT", path = "/api/v1/schedule/pause", serve = begin_pause },
  { method = "DELETE", path = "/api/v1/schedule/pause", serve = set_pause },
}
