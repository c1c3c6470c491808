-- Reads what staff type to change a day: the room, the day and its hours.

local calendar = require("projector.core.calendar")
local check = require("projector.base.check")
local core = require("projector.core")
local days = require("projector.schedule.days")
local errors = require("projector.base.errors")
local instant = require("projector.time.instant")
local names = require("projector.base.names")
local opening = require("projector.time.opening")

local M = {}

local DAY = 86400
-- 1970-01-01 was a Thursday.
local WEEKDAYS = { [0] = "thursday", "friday", "saturday", "sunday", "monday", "tuesday", "wednesday" }

---@param site projector.Site
---@param name? string nil is every room
---@param code? string of the error for a wrong name; bad_value by default
---@return projector.DeclaredRoom[]
function M.rooms(site, name, code)
  if not site.rooms[1] then errors.raise(code or "bad_value", "the site has no room; projector.hours{…} makes one") end
  if not name then return site.rooms end
  local found, known = site.room[names.fold(name)], {}
  if found then return { found } end
  for position, room in ipairs(site.rooms) do known[position] = room.name end
  errors.raise(code or "bad_value", ("there is no room %s; %s"):format(errors.show(name), names.advice(name, known)))
end

---@param day integer
---@return string such as "Tue 2027-01-05"
function M.spell(day)
  return WEEKDAYS[day % 7]:sub(1, 3):gsub("^%l", string.upper) .. " " .. days.date(day)
end

---@param text string a date, "today", "tomorrow", "yesterday", or a weekday, which is the next such from today on
---@return integer day
function M.day(text)
  local word, now = text:sub(1, 32):lower():match("^%s*(.-)%s*$"), core.wall()
  for day = instant.day(now), instant.day(now) + 6 do
    if #word >= 3 and WEEKDAYS[day % 7]:sub(1, #word) == word then return day end
  end
  local is_time, time = pcall(instant.parse, word, now)
  if is_time and (word:find("^%a+$") or word:find("^[%d-]+$")) then return instant.day(time) end
  errors.raise("bad_value", ("%s is not a day; write 2026-12-24, today, tomorrow, or a weekday such as Fri")
    :format(errors.show(text)))
end

---Yesterday's opening may last into today.
---@param text string
---@return integer day
function M.day_to_change(text)
  local day = M.day(text)
  if day < instant.day(core.wall()) - 1 then
    errors.raise("bad_value", M.spell(day) .. " has passed; name a day to come")
  end
  return day
end

---@param site projector.Site
---@param day integer
---@param from any as in projector.hours
---@param to any
---@return projector.DayChange
function M.hours(site, day, from, to)
  local rule = opening.new({ from = check.string(from, "from"), to = check.string(to, "to") }, site.settings)
  local span = rule:on(day)
  local first, last = span and calendar.wall(span.from), span and calendar.wall(span.to)
  if not span or first >= last then
    errors.raise("bad_value", ("from %s to %s is no time at all on %s")
      :format(errors.show(from), errors.show(to), M.spell(day)))
  end
  return { from = first - day * DAY, to = last - day * DAY }
end

---@param day integer
---@param list projector.time.Span[] its openings
---@return string such as "09:00..12:00, 20:00..02:00 next day", or "closed"
function M.describe(day, list)
  local parts = {}
  for position, span in ipairs(list) do
    local from, to = calendar.wall(span.from) - day * DAY, calendar.wall(span.to) - day * DAY
    local later = to > 2 * DAY and " on " .. M.spell(day + to // DAY) or to > DAY and " next day" or ""
    parts[position] = ("%s..%s%s"):format(os.date("!%H:%M", from % DAY),
      to == DAY and "24:00" or os.date("!%H:%M", to % DAY), later)
  end
  return parts[1] and table.concat(parts, ", ") or "closed"
end

---@param room projector.DeclaredRoom
---@param time? number now by default
---@return integer[] the days that staff have changed, in order, but for those that are over by then
function M.changed_days(room, time)
  local list, now = {}, time or core.wall()
  for _, day in ipairs(names.sorted(room.changes)) do
    local ends = day * DAY + math.max(DAY, room.changes[day].to or 0)
    list[#list + 1] = ends > calendar.wall(now) and day or nil
  end
  return list
end

return M
