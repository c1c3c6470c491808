-- The site that is running, under the daemon or in a rehearsal: its projectors are polled, its handlers hear, and its
-- schedule is kept.

local core = require("projector.core")
local days = require("projector.schedule.days")
local events = require("projector.site.events")
local known = require("projector.device.known")
local owed = require("projector.device.owed")
local pause = require("projector.schedule.pause")
local poll = require("projector.device.poll")
local revision = require("projector.schedule.revision")
local runs = require("projector.scene.runs")
local schedulers = require("projector.schedule")
local service = require("projector.device.service")
local sites = require("projector.site")

local M = {}

---@type projector.Site?
M.site = nil

---@type projector.Scheduler?
local scheduler

local BOOT_ID_PATH = "/proc/sys/kernel/random/boot_id"
local pretended_boots = 0

---@return string tells this start of the machine from others
local function boot_id()
  local file <close> = not core.is_virtual() and io.open(BOOT_ID_PATH) or nil
  return (file and file:read("l") or "") .. pretended_boots
end

---@param call string a method of the house
---@return function that calls it, if there is a house
local function tell_house(call)
  return function(...)
    local house = scheduler and scheduler.house
    if house then house[call](house, ...) end
  end
end

local miss, review, hear_run = tell_house("miss"), tell_house("review"), tell_house("hear_run")

---@param event projector.Event
---@param line? projector.Line
local function hear_event(event, line)
  if line and event.name == "offline" then miss(line) end
  if line and event.name == "fault" then review(line) end
end

local function hear_pause()
  if scheduler then scheduler:wake() end
end

local function hear_revision()
  if not scheduler then return end
  days.arrange(M.site)
  scheduler:use(M.site)
end

---Wakes the scheduler if the wall clock has jumped, or if it would soon wake by itself only to look.
---@return number? seconds until it is worth calling again, unless the clock jumps
function M.look_at_clock()
  if not scheduler then return nil end
  local seconds = scheduler:seconds_to_look()
  if scheduler:jump() ~= 0 or seconds and seconds <= 0 then scheduler:wake() end
  return seconds
end

---Call it once, before the first site is entered.
function M.start()
  known.listen_to_sights(tell_house("see"))
  owed.listen(tell_house("hear_request"))
  owed.listen_to_ends(tell_house("hear_request_end"))
  runs.watch(function(run) if not run.finished then hear_run(run) end end)
  service.watch(function(device) review(device.line) end)
  events.listen(hear_event)
  pause.watch(hear_pause)
  revision.watch(hear_revision)
  service.start()
end

local function retire()
  events.set_live(M.site, false)
  for _, device in ipairs(M.site.devices) do device.line.owner = nil end
end

---Puts a site in the place of any that runs. It never waits and cannot fail, so a reload is all or nothing.
---@param site projector.Site
function M.enter(site)
  local older = M.site
  if older then retire() end
  site:enforce_settings()
  days.arrange(site) -- Staff may have changed a day while it was loading.
  M.site, scheduler = site, scheduler or schedulers.start(boot_id())
  sites.note_running(true)
  events.set_live(site, true)
  for position, device in ipairs(site.devices) do
    if not device.line.owner then
      device.line.owner = device
      poll.start(device, site, poll.phase(position, #site.devices))
    end
  end
  if older then poll.leave(older) end
  scheduler:use(site)
  core.watch_rounds(M.look_at_clock)
end

---Nothing comes due after this.
---@param is_orderly boolean false for a rehearsed power cut
function M.stop_schedule(is_orderly)
  if scheduler then scheduler:stop(is_orderly) end
end

---For a rehearsed power cut: the next site is entered as after a start of the machine.
function M.pretend_boot()
  pretended_boots = pretended_boots + 1
end

---Call `stop_schedule` first.
function M.leave()
  if M.site then
    retire()
    poll.leave(M.site)
  end
  M.site, scheduler = nil, nil
  sites.note_running(false)
end

return M
