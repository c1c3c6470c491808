-- The work of `projector hours`.

local day_words = require("projector.schedule.day_words")
local days = require("projector.schedule.days")
local errors = require("projector.base.errors")
local instant = require("projector.time.instant")
local json = require("projector.base.json")
local lasting = require("projector.cli.lasting")
local overview = require("projector.schedule.overview")
local paces = require("projector.task.pace")
local pause = require("projector.schedule.pause")
local text = require("projector.base.text")

local M = {}

local UNITS = { { "d", 86400 }, { "h", 3600 }, { "m", 60 } }

---@param seconds number
---@return string such as "1h30m"
local function duration(seconds)
  local spelt = ""
  for _, unit in ipairs(UNITS) do
    if seconds >= unit[2] then spelt = ("%s%d%s"):format(spelt, seconds // unit[2], unit[1]) end
    seconds = seconds % unit[2]
  end
  return seconds > 0 and ("%s%gs"):format(spelt, seconds) or spelt
end

---@param time string in ISO 8601
---@return string such as "Tue 2027-01-05 09:00"
local function moment(time)
  return day_words.spell(day_words.day(time:sub(1, 10))) .. " " .. time:sub(12, 16)
end

---@param time string|table
---@return string
local function till(time)
  return time == json.null and "" or " until " .. moment(time)
end

---@param room projector.DeclaredRoom
---@param shown table its overview
---@param lines string[] is added to
local function describe(room, shown, lines)
  local function add(...) lines[#lines + 1] = text.printable(string.format(...)) end
  add("%s: %s%s%s", room.name, shown.open and "open" or "closed", till(shown["until"]),
    room.linger and "; linger " .. duration(room.linger) or "")
  local owes = shown.owes
  if owes ~= json.null then
    local causes = { owes.projectors[1] and "it waits for " .. table.concat(owes.projectors, ", ") }
    causes[#causes + 1] = owes.reason ~= json.null and owes.reason or nil
    add("  owes its %s since %s%s%s", owes.what, moment(owes.since), causes[1] and ": " or "",
      table.concat(causes, "; "))
  end
  for _, manual in ipairs(shown.manual) do
    add("  %s is a person's%s%s", manual.device, till(manual["until"]),
      manual.lingers and ", and is then switched off" or "")
  end
  for _, day in ipairs(day_words.changed_days(room)) do
    add("  %s is changed: %s", day_words.spell(day), day_words.describe(day, days.actual(room, day)))
  end
end

---@param invocation projector.Invocation
local function mention_pause(invocation)
  local ends = pause.ends()
  if ends then invocation:remark("the schedule is paused until " .. instant.format(ends)) end
end

---@param invocation projector.Invocation
function M.list(invocation)
  lasting.open(invocation)
  local site, name, data, lines, pace = invocation:named_site(), invocation.options.room, {}, {}, paces.new()
  for position, room in ipairs((name or site.rooms[1]) and day_words.rooms(site, name) or {}) do
    data[position] = overview.room(room)
    describe(room, data[position], lines)
    pace()
  end
  invocation:result(data, table.concat(lines, "\n"))
  if not data[1] then return invocation:remark(site.path .. " has no room; projector.hours{…} makes one") end
  mention_pause(invocation)
  if not invocation:is_in_daemon() then
    invocation:remark("no daemon is serving the site, so what is owed, or a person's, is not known")
  end
end

---@param site projector.Site
---@param day integer
---@param typed string
---@return projector.DayChange?
local function change_of(site, day, typed)
  local word = typed:sub(1, 200):lower()
  if word == "usual" then return nil end
  if word == "closed" then return {} end
  local from, to = word:match("^%s*(%S.-)%s*%.%.%s*(%S.-)%s*$")
  if from then return day_words.hours(site, day, from, to) end
  errors.raise("bad_value", ("%s is not a day's hours; write FROM..TO, as in 10:00..17:00, or closed, or usual")
    :format(errors.show(typed)))
end

---@param invocation projector.Invocation
---@param typed_day string
---@param typed_hours? string nil only shows the day
function M.day(invocation, typed_day, typed_hours)
  lasting.open(invocation)
  local site = invocation:named_site()
  local rooms = day_words.rooms(site, invocation.options.room)
  local day = typed_hours and day_words.day_to_change(typed_day) or day_words.day(typed_day)
  if typed_hours then
    days.change(site, rooms, day, change_of(site, day, typed_hours))
    lasting.store(invocation)
  end
  local data, rows, pace = { day = days.date(day), rooms = {} }, {}, paces.new()
  for position, room in ipairs(rooms) do
    data.rooms[position] = overview.day(room, day)
    rows[position] = { room.name, day_words.spell(day), day_words.describe(day, days.actual(room, day)),
      room.changes[day] and ("(usually %s)"):format(day_words.describe(day, days.usual(room, day))) }
    pace()
  end
  invocation:result(data, text.columns(rows))
  mention_pause(invocation)
end

return M
