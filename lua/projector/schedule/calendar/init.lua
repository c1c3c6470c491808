-- Keeps a site's calendars up to date, and tells when one is broken or has run out.

local alerts = require("projector.alert")
local calendar = require("projector.core.calendar")
local copies = require("projector.schedule.calendar.copies")
local core = require("projector.core")
local errors = require("projector.base.errors")
local instant = require("projector.time.instant")
local output = require("projector.task.output")
local revision = require("projector.schedule.revision")
local tasks = require("projector.task")
local waiting = require("projector.task.waiting")

local M = {}

local DAY = 86400
local FILE_SECONDS, RETRY_SECONDS = 20, 60
local SHORTEST_FETCH_SECONDS, LONGEST_FETCH_SECONDS = 2, 30
-- How long a site that is starting waits for a calendar of which it has a copy, and for one of which it has none.
local WAIT_BESIDE_COPY_SECONDS, WAIT_WITHOUT_COPY_SECONDS = 3, 10
-- Calendars that change together make one revision.
local GATHER_SECONDS = 0.1

---How a site uses a calendar.
---@class projector.CalendarUse
---@field source projector.Source
---@field refresh number seconds; the shortest that its rules ask for
---@field where? string the first line that names it

---@class projector.Follower
---@field use projector.CalendarUse
---@field task projector.Task
---@field is_due boolean a site that is starting waits for a new reading
---@field is_reading? boolean for such a site

---@type table<projector.Source, projector.Follower>
local followers = {}
---@type table<projector.Source, projector.CalendarUse> those of the running site
local in_force = {}
local has_read = waiting.condition()
local is_gathering, has_tidied = false, false

---@param use projector.CalendarUse
---@param now number
---@return string? text what is wrong with it
function M.trouble(use, now)
  local source = use.source
  local events = source:events()
  if source.problem then
    return ("%s. %s"):format(source.problem, events and "Its last good copy stays in force"
      or "There is no good copy, so it counts as empty")
  end
  return events and not events:reaches(instant.day(now)) and source.name .. " has run out: it has no event to come"
    or nil
end

---@param use projector.CalendarUse
local function review(use)
  local source, trouble = use.source, M.trouble(use, core.wall())
  if not trouble then return alerts.clear("calendar", source.id) end
  -- Two addresses on one server look alike.
  alerts.raise("calendar", source.name, source.path and trouble or ("%s (%s)"):format(trouble, use.where), source.id)
end

local function announce()
  if is_gathering then return end
  is_gathering = true
  core.after(GATHER_SECONDS, function()
    is_gathering = false
    tasks.start(revision.announce, { name = "the calendars" })
  end)
end

---@param use projector.CalendarUse
---@return number
local function fetch_seconds(use)
  return math.max(SHORTEST_FETCH_SECONDS, math.min(use.refresh, LONGEST_FETCH_SECONDS))
end

---@param source projector.Source
local function tell_change(source)
  local doubt = source:events().doubt
  output.log_own(("the calendar %s has changed"):format(source.name))
  if doubt then output.log_own(("warning: %s: %s"):format(source.name, source:redact(doubt))) end
  announce()
end

---@param follower projector.Follower
local function follow(follower)
  local source = follower.use.source
  while true do
    follower.is_reading, follower.is_due = follower.is_due, false
    local has_changed = source:update(fetch_seconds(follower.use), not follower.is_reading)
    follower.is_reading = false
    has_read:notify()
    if in_force[source] and has_changed then tell_change(source) end
    if in_force[source] then review(in_force[source]) end
    local longest = source.path and FILE_SECONDS or source.problem and RETRY_SECONDS or math.huge
    if not follower.is_due then core.wait(math.min(follower.use.refresh, longest)) end
  end
end

---@param use projector.CalendarUse
---@return projector.Follower
local function ask_for_reading(use)
  local follower = followers[use.source]
  if not follower or follower.task.cancelled then
    follower = {}
    follower.task = tasks.start(follow, { name = "the calendar " .. use.source.name, background = true }, follower)
    followers[use.source] = follower
  end
  follower.use, follower.is_due = use, true
  follower.task:wake()
  return follower
end

---@param site projector.Site
local function put_in_force(site)
  local ids, by_id = {}, {}
  in_force = {}
  for position, use in ipairs(site.calendars) do
    in_force[use.source], ids[position], by_id[use.source.id] = use, use.source.id, use
    review(use)
  end
  alerts.keep_only("calendar", ids)
  if not has_tidied then copies.keep_only(by_id) end
  has_tidied = true
end

---For the daemon, once.
---@param directory? string of the state, where the copies are kept
function M.start(directory)
  copies.own(directory)
  has_tidied = false
end

---For the daemon, before it takes up a site: reads the calendars anew, and waits a little for that.
---@param site projector.Site
---@return fun(is_taken: boolean) decide the calendars of the site that runs afterwards are followed from then on
function M.prepare(site)
  local asked = {}
  for _, use in ipairs(site.calendars) do use.source:fall_back() end
  for position, use in ipairs(site.calendars) do asked[position] = ask_for_reading(use) end
  local start = core.now()
  for _, follower in ipairs(asked) do
    local seconds = follower.use.source:events() and WAIT_BESIDE_COPY_SECONDS or WAIT_WITHOUT_COPY_SECONDS
    has_read:wait(function() return not follower.is_due and not follower.is_reading end,
      math.max(0, start + seconds - core.now()))
  end
  return function(is_taken)
    if is_taken then put_in_force(site) end
    for source, follower in pairs(followers) do
      if not in_force[source] then follower.task:cancel() end
      follower.use, followers[source] = in_force[source] or follower.use, in_force[source] and follower
    end
  end
end

---For a reload, after `prepare`. A name that is mistyped must not take the place of a calendar that works.
---@param site projector.Site
function M.refuse_unread(site)
  for _, use in ipairs(site.calendars) do
    local source = use.source
    if not in_force[source] and not source:events() then
      errors.raise("bad_value", source.problem or source.name .. " has not answered in time", { where = use.where })
    end
  end
end

---For `check`, `next` and `rehearse`: reads each calendar once, and else takes the daemon's copy.
---@param site projector.Site
---@return projector.Error[] faults for those of which there is neither
function M.read_once(site)
  local faults = {}
  tasks.each(site.calendars, function(use)
    use.source:update(fetch_seconds(use))
    use.source:fall_back()
  end)
  for _, use in ipairs(site.calendars) do
    local source = use.source
    faults[#faults + 1] = source.problem and not source:events()
      and errors.new("bad_value", source.problem, { where = use.where }) or nil
  end
  return faults
end

---For a rehearsal, in which the calendars stay as `read_once` found them, but may run out.
---@param site projector.Site
function M.rehearse(site)
  if not site.calendars[1] then return end
  tasks.start(function()
    while true do
      for _, use in ipairs(site.calendars) do review(use) end
      waiting.sleep(math.max(1, calendar.instant((instant.day(core.wall()) + 1) * DAY) - core.wall()))
    end
  end, { name = "the calendars", background = true })
end

return M
