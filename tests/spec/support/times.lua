-- What the specs of the calendar share. Nothing here asks the calendar for an answer.

local errors = require("projector.base.errors")
local events = require("projector.time.events")

-- These specs never wait, and on a slow machine would use up the time that a script may compute for.
require("projector.task.limits").use({ compute = 120 })

local M = {}

M.MINUTE, M.HOUR, M.DAY = 60, 3600, 86400

---Days since 1970-01-01.
function M.day(year, month, day)
  if month < 3 then year, month = year - 1, month + 12 end
  return 365 * year + year // 4 - year // 100 + year // 400 + (153 * (month - 3) + 2) // 5 + day - 719469
end

---"2026-12-24", "2026-12-24 18:00" or "2026-12-24 18:00:30", in UTC, as an instant.
function M.utc(text)
  local parts = {}
  for number in text:gmatch("%d+") do parts[#parts + 1] = tonumber(number) end
  return M.day(table.unpack(parts)) * M.DAY + (parts[4] or 0) * M.HOUR + (parts[5] or 0) * M.MINUTE + (parts[6] or 0)
end

---The reverse of `utc`, with seconds only where there are any.
function M.show(instant)
  return instant and (os.date("!%Y-%m-%d %H:%M:%S", instant):gsub(":00$", ""))
end

---What the local clock shows, according to libc, as seconds since it showed 1970.
function M.wall(instant)
  local now = os.date("*t", instant)
  return M.day(now.year, now.month, now.day) * M.DAY + now.hour * M.HOUR + now.min * M.MINUTE + now.sec
end

---The first `count` occurrences after an instant, in UTC.
function M.coming(schedule, after, count)
  local list, instant = {}, M.utc(after)
  for index = 1, count do
    instant = schedule:next(instant)
    if not instant then break end
    list[index] = M.show(instant)
  end
  return list
end

function M.pick(random, list)
  return list[random:between(1, #list)]
end

M.WEEKDAYS = { "Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun" }

---Days on which a zone changes its clocks, forward and back. Santiago does so at midnight, and Lord Howe by 30 minutes.
M.CHANGES = {
  { "Europe/Berlin", "2024-03-31" }, { "Europe/Berlin", "2024-10-27" },
  { "America/New_York", "2024-03-10" }, { "America/New_York", "2024-11-03" },
  { "Australia/Lord_Howe", "2024-10-06" }, { "Australia/Lord_Howe", "2024-04-07" },
  { "America/Santiago", "2024-09-08" }, { "America/Santiago", "2024-04-07" },
}

---A random field with values from `low` to `high`: its text, and the set that it stands for.
function M.field(random, low, high, range_mark)
  local items, set = {}, {}
  local is_all = random:chance(0.3)
  for index = 1, is_all and 1 or random:between(1, 3) do
    local first = random:between(low, high)
    local last, step = first, 1
    items[index] = tostring(first)
    if is_all then
      items[index], first, last = "*", low, high
    elseif first < high and random:chance(0.5) then
      last = random:between(first + 1, high)
      items[index] = first .. range_mark .. last
      if random:chance(0.5) then
        step = random:between(1, last - first)
        if random:chance(0.5) then items[index], last = tostring(first), high end
        items[index] = items[index] .. "/" .. step
      end
    end
    for value = first, last, step do set[value] = true end
  end
  return table.concat(items, ","), set
end

---Random weekdays by name: their text, and the set, in which Monday is 1.
function M.weekdays(random)
  local items, set = {}, {}
  for index = 1, random:between(1, 3) do
    local first = random:between(1, 7)
    local last = random:between(first, 7)
    items[index] = M.WEEKDAYS[first] .. (last > first and ".." .. M.WEEKDAYS[last] or "")
    for weekday = first, last do set[weekday] = true end
  end
  return table.concat(items, ","), set
end

---Monday is 1.
function M.weekday(day)
  return (day + 3) % 7 + 1
end

---Changes, drops or repeats a few bytes.
function M.mangle(random, text)
  for _ = 1, random:between(1, 3) do
    local at, from = random:between(1, #text + 1), random:between(1, #text + 1)
    local new = M.pick(random, { "", random:bytes(2, 0, 255), random:bytes(12, 48, 57), text:sub(from, from + 8) })
    text = text:sub(1, at - 1) .. new .. text:sub(at + random:between(0, 2))
  end
  return text
end

---An iCalendar file. Each argument is the lines of one event; the first event's own lines start at line 4.
function M.calendar(...)
  local text = "BEGIN:VCALENDAR\nVERSION:2.0\n"
  for _, lines in ipairs({ ... }) do
    text = text .. "BEGIN:VEVENT\n" .. table.concat(lines, "\n") .. "\nEND:VEVENT\n"
  end
  return text .. "END:VCALENDAR\n"
end

---What projector.time.except takes for finding calendars: a name with an ending stands for this file.
function M.source_of(bytes)
  return function(name)
    if not name:find("%a%.%a+$") then return nil end
    local is_read, found = pcall(events.read, bytes, name)
    if not is_read then
      errors.raise(found.code, ("%s%s: %s"):format(name, found.line and ":" .. found.line or "", found.message))
    end
    return { name = name, events = function() return found end }
  end
end

return M
