-- The site that is running, under the daemon or in a rehearsal: its projectors are polled, its handlers hear, and its
-- schedule is kept.

local events = require("projector.site.events")
local pause = require("projector.schedule.pause")
local poll = require("projector.device.poll")
local schedulers = require("projector.schedule")
local sites = require("projector.site")
local state = require("projector.device.state")

local M = {}

---@class projector.Line
---@field owner? projector.Device the live site's device for it

---@type projector.Site?
M.site = nil

---@type projector.Scheduler?
local scheduler

---@type projector.ValueListener
local function hear_value(device, name, value)
  local line = device.line
  if name ~= "power" or not line.owner then return end
  scheduler:tell_rooms("see", line.owner.name, value, line.power.latest ~= nil and line.power.latest.silence ~= nil)
end

---@param event projector.Event
---@param line? projector.Line
local function hear_event(event, line)
  if not line or not line.owner then return end
  if event.name == "online" then scheduler:tell_rooms("hurry") end
  if event.name == "offline" then scheduler:tell_rooms("miss", line.owner, event.error) end
end

local function hear_pause()
  if scheduler then scheduler:wake() end
end

---Wakes the scheduler if the wall clock has jumped, or if it would soon wake by itself only to look.
function M.look_at_clock()
  if scheduler and (scheduler:jump() ~= 0 or scheduler:looks_soon()) then scheduler:wake() end
end

---Call it once, before the first site is entered.
function M.start()
  state.listen(hear_value)
  events.listen(hear_event)
  pause.watch(hear_pause)
  poll.watch_rounds(M.look_at_clock)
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
  M.site, scheduler = site, scheduler or schedulers.start()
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
end

---Nothing comes due after this.
---@param is_orderly boolean false for a rehearsed power cut
function M.stop_schedule(is_orderly)
  if scheduler then scheduler:stop(is_orderly) end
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
