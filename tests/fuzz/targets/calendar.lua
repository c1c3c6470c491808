-- Calendar and duration text. Where it matters, the second byte picks a zone, a place and the present.

local calendar = require("projector.core.calendar")
local check = require("projector.base.check")
local events = require("projector.time.events")
local except = require("projector.time.except")
local expect = require("support.expect")
local instant = require("projector.time.instant")
local parse = require("projector.time.parse")

local DAY = 86400
local SITES = {
  { zone = "Europe/Berlin", latitude = 52.52, longitude = 13.40 },
  { zone = "UTC" },
  { zone = "Australia/Lord_Howe", latitude = -31.55, longitude = 159.08 },
  { zone = "Arctic/Longyearbyen", latitude = 78.22, longitude = 15.65 },
  { zone = "Pacific/Apia", latitude = -13.83, longitude = -171.77 },
}
-- Christmas 2026, the eves of both of Berlin's changes and of Apia's lost day, and the calendar's two ends.
local PRESENTS = { 1798131600, 1774742400, 1792886400, 1325152800, 0, 7257945600 }

local M = {}

---@param input string
---@return string rest, projector.time.Place place, integer now
local function set_stage(input)
  local choice = input:byte() or 0
  local site = SITES[choice % #SITES + 1]
  if calendar.zone() ~= site.zone then assert(calendar.use_zone(site.zone)) end
  return input:sub(2), site, PRESENTS[choice % #PRESENTS + 1]
end

-- Searching forwards and backwards are two pieces of code, so each checks the other.
function M.e(input)
  local source, place, now = set_stage(input)
  local expression = expect.result_or_refusal(parse.expression, source, "at", place)
  if not expression then return false end
  for _ = 1, 3 do
    local due = expression:next(now)
    if not due then break end
    assert(due > now, "time goes on")
    assert(expression:last(now + 1, due) == due, "the next occurrence is found from behind too")
    assert(not expression:last(now + 1, due - 1), "no occurrence is skipped")
    assert(expression:next(due - 1) == due, "an occurrence does not depend on when it is asked for")
    now = due
  end
  return true
end

function M.d(input)
  local source, place, now = set_stage(input)
  local days = expect.result_or_refusal(parse.days, source, "days")
  if not days then return false end
  local at_noon = expect.result_or_refusal(parse.expression, source .. " 12:00", "at", place)
  local due = at_noon and at_noon:next(now)
  -- A noon that the clocks skip falls on the next day.
  if due and calendar.wall(due) % DAY == DAY // 2 then
    assert(days:has(instant.day(due)), "days mean the same in a schedule")
  end
  return true
end

function M.t(input)
  local source, place, now = set_stage(input)
  local time = expect.result_or_refusal(parse.time_of_day, source, "from", place)
  if not time then return false end
  local due = time:on(now // DAY)
  assert(due or time:anchor() ~= "clock", "only the sun can fail to appear")
  assert(not due or math.abs(due - now // DAY * DAY) < 3 * DAY, "a time is near its day")
  return true
end

function M.i(input)
  local source, _, now = set_stage(input)
  local time = expect.result_or_refusal(instant.parse, source, now)
  if not time then return false end
  local spelling = instant.format(time)
  if spelling >= "1970" and spelling < "2200" then
    assert(instant.parse(spelling, now) == math.floor(time), "a time reads back as it is printed")
  end
  return true
end

function M.p(source)
  local seconds = expect.result_or_refusal(check.duration, source, "a period")
  if not seconds then return false end
  assert(seconds >= 0 and seconds * 1e9 < 2 ^ 62, "a duration fits the clock")
  local doubled = source:find("%a") and expect.result_or_refusal(check.duration, source .. " " .. source, "a period")
  assert(not doubled or math.abs(doubled - 2 * seconds) <= seconds * 1e-9, "the parts of a duration add up")
  return true
end

---@param spans projector.time.Span[]
---@param time integer
---@return boolean
local function covers(spans, time)
  for _, span in ipairs(spans) do
    if span.from <= time and time < span.to then return true end
  end
  return false
end

function M.c(input)
  local source, _, now = set_stage(input)
  local found = expect.result_or_refusal(events.read, source, "closed")
  if not found then return false end
  local closed = except.new("closed", function(name) return { name = name, events = function() return found end } end)
  local last = now + 8 * DAY
  local spans = closed:spans(now, last)
  for _, span in ipairs(spans) do assert(span.from < span.to, "a span is not empty") end
  local times = { now, last - 1 }
  for _, span in ipairs({ spans[1], spans[#spans] }) do
    table.move({ span.from - 1, span.from, span.to - 1, span.to }, 1, 4, #times + 1, times)
  end
  for _, time in ipairs(times) do
    if time >= now and time < last then
      assert(covers(spans, time) == covers(closed:spans(time, time + 1), time), "a week agrees with its seconds")
    end
  end
  local reason = closed:covers(now)
  assert(not reason or utf8.len(reason), "a title stays UTF-8")
  return true
end

return M
