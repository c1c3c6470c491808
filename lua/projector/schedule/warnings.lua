-- What a site says that is most likely not what is meant. It keeps its meaning, and gets a warning.

local calendar = require("projector.core.calendar")
local core = require("projector.core")
local errors = require("projector.base.errors")
local instant = require("projector.time.instant")
local output = require("projector.task.output")
local paces = require("projector.task.pace")
local place = require("projector.time.place")
local tasks = require("projector.task")

local M = {}

local DAY = 86400
local DAYS_AHEAD = 366
local SHORTEST_OPENING_SECONDS = 600

---@alias projector.Warn fun(where: string?, text: string)

---@param day integer
---@return string
local function date_of(day)
  return ("%04d-%02d-%02d"):format(calendar.date(day))
end

---The sun may come so near to a time by the clock that a lamp is struck for a moment.
---@param rule projector.time.Opening
---@param today integer
---@param warn projector.Warn
local function find_short_opening(rule, today, warn)
  local shortest, on = SHORTEST_OPENING_SECONDS, nil
  for day = today, today + DAYS_AHEAD do
    local span = rule:on(day)
    if span and span.to - span.from < shortest and not rule.except:covers_day(day) then
      shortest, on = span.to - span.from, day
    end
  end
  if not on then return end
  warn(rule.where, ('on %s these hours last only %d s, which wears a lamp; give from and to by the sun alike, as in '
    .. '"sunset" and "sunset+2h", or put that season into except'):format(date_of(on), shortest))
end

---Rules add up, so one that always lies within another has no effect.
---@param opening projector.OpeningHours
---@param now integer
---@param warn projector.Warn
---@param pace fun()
local function find_idle_rules(opening, now, warn, pace)
  local all, within, matters = {}, {}, {}
  for position, rule in ipairs(opening.rules) do
    local is_fixed = not rule.calendars and not rule.days.sources[1]
    for _, span in ipairs(is_fixed and rule:spans(now, now + DAYS_AHEAD * DAY) or {}) do
      local is_whole = span.from >= now and span.to <= now + DAYS_AHEAD * DAY
      all[#all + 1] = { from = span.from, to = span.to, position = position, rule = rule, counts = is_whole }
    end
    pace()
  end
  table.sort(all, function(a, b)
    if a.from ~= b.from then return a.from < b.from end
    return a.to > b.to or a.to == b.to and a.position < b.position
  end)
  local longest
  for _, span in ipairs(all) do
    if longest and span.to <= longest.to then
      within[span.rule] = within[span.rule] or longest.rule
    else
      longest, matters[span.rule] = span, matters[span.rule] or span.counts
    end
  end
  for _, rule in ipairs(opening.rules) do
    if within[rule] and not matters[rule] then
      warn(rule.where, ("these hours change nothing, since rules add up and they lie within those of %s; to close "
        .. "earlier on some days, put those days into that rule's except"):format(within[rule].where))
    end
  end
end

---@param site projector.Site
---@param now number
---@param warn projector.Warn
---@return string? where the first rule that follows the sun
local function look_at_hours(site, now, warn)
  local pace, today, by_sun = paces.new(), instant.day(now), nil
  for _, opening in ipairs(site.openings) do
    for _, rule in ipairs(opening.rules) do
      for _, doubt in ipairs(rule.doubts) do warn(rule.where, doubt) end
      by_sun = by_sun or (rule.window or rule).follows_sun and rule.where or nil
      if rule.varies then find_short_opening(rule, today, warn) end
      local event = rule.calendars and rule:find_whole_day(today, DAYS_AHEAD)
      if event then
        warn(rule.where, ("the all-day event %s of %s keeps the room open from midnight to midnight; limit that with "
          .. "from and to, or leave it out with matching"):format(errors.show(event.title), date_of(event.from)))
      end
      pace()
    end
    if opening.rules[2] then find_idle_rules(opening, math.floor(now), warn, pace) end
  end
  return by_sun
end

---@param site projector.Site
---@param warn projector.Warn
local function find_shared_addresses(site, warn)
  local first_at = {}
  for _, device in ipairs(site.devices) do
    local address = device.line.address
    local first = first_at[address]
    if first then
      warn(device.where, ("%s and %s are both at %s, and so are one projector; give each its own port")
        :format(errors.show(first.name), errors.show(device.name), address))
    end
    first_at[address] = first or device
  end
end

---Call it from a task: it gives way to the loop.
---@param site projector.Site
---@param now number
---@param trouble_of? fun(use: projector.CalendarUse, now: number): string? for where no alert tells of that
---@return string[] warnings each with its place
function M.of(site, now, trouble_of)
  local warnings, is_told = {}, {}
  local function warn(where, text)
    text = where and where .. ": " .. text or text
    warnings[#warnings + 1], is_told[text] = not is_told[text] and text or nil, true
  end
  local by_sun
  for _, schedule in ipairs(site.schedules) do
    for _, doubt in ipairs(schedule.at.doubts) do warn(schedule.where, doubt) end
    for _, doubt in ipairs(schedule.except.doubts) do warn(schedule.where, doubt) end
    by_sun = by_sun or schedule.at.follows_sun and schedule.where or nil
  end
  by_sun = look_at_hours(site, now, warn) or by_sun
  local misplaced = by_sun and place.doubt(site.settings, now)
  if misplaced then warn(by_sun, misplaced) end
  for _, use in ipairs(site.calendars) do
    local source, trouble = use.source, trouble_of and trouble_of(use, now)
    local events = source:events()
    if trouble then warn(use.where, trouble) end
    if events and events.doubt then warn(use.where, ("%s: %s"):format(source.name, source:redact(events.doubt))) end
    if not source.path and not source.address then
      warn(use.where, "a calendar's address is a secret that this command has not been given, so "
        .. (events and "the daemon's copy is used" or "it counts as empty"))
    end
  end
  find_shared_addresses(site, warn)
  return warnings
end

---For the daemon. Never waits.
---@param site projector.Site
function M.log(site)
  tasks.start(function()
    for _, warning in ipairs(M.of(site, core.wall())) do output.log_own("warning: " .. warning) end
  end, { name = "the warnings", background = true })
end

return M
