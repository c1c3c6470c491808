-- One trial's site, running as under the daemon, with an emulator and a witness behind each port.

local core = require("projector.core")
local events = require("projector.site.events")
local journal = require("simulation.journal")
local live = require("projector.schedule.live")
local output = require("projector.task.output")
local outside = require("projector.host.outside")
local owed = require("projector.device.owed")
local plan = require("simulation.plan")
local randoms = require("simulation.random")
local records = require("projector.schedule.records")
local requests = require("simulation.requests")
local site_file = require("projector.site.file")
local state = require("projector.state")
local tasks = require("projector.task")
local timetable = require("simulation.timetable")
local witnesses = require("simulation.witness")

local M = {}

local MIDNIGHT = 1799020800 -- 2027-01-04
local HOUR_SECONDS = 3600

---@class simulation.World
---@field random simulation.Random
---@field witnesses simulation.Witness[]
---@field is_calm? boolean the next site has no shows on its schedule
---@field has_mistake? boolean the next site fails to load
local World = {
  SHOWS = { "show 1", "show 2", "show 3", "show 4" },
  -- Wide enough for a trial that starts at 10:00, whatever its clock does.
  HOURS = { from = 6 * HOUR_SECONDS, to = 18 * HOUR_SECONDS },
  plan = plan,
  scenes = require("simulation.scenes"),
  timetable = timetable,
}
World.__index = World

function World:load()
  local task = tasks.start(site_file.load, { name = "the site" }, self.path)
  local ok, site = pcall(task.join, task)
  if ok == (self.has_mistake or false) then journal.fail("errors", "the site", "%s", ok and "it loaded" or site) end
  if not ok then return end
  for position, device in ipairs(site.devices) do
    if not self.witnesses[position] then
      self.witnesses[position] = witnesses.new(device)
      -- One that is switched all the time is seldom on for long, and so takes few writes.
      self.witnesses[position].power_share = self.random:pick({ 0.003, 0.01, 0.03, 0.1 })
    end
    assert(device.line == self.witnesses[position].line, "a reload keeps the line")
  end
  live.enter(site)
end

---@param seed integer
---@param folder string of site.lua
---@return simulation.World
function M.start(seed, folder)
  local random = randoms.new(seed)
  local world = setmetatable({ random = random, witnesses = {}, path = folder .. "/site.lua" }, World)
  world.projectors = plan.projectors(seed, random)
  M.current = world
  outside.replace({ emulator = function(line)
    return {
      seed = random:between(1, 1 << 30),
      power = random:pick({ "on", "on", "off", "cooling" }),
      standby = line.model.power.low_power and random:chance(0.5) and "low_power" or nil,
    }
  end })
  function output.process.log(line)
    journal.note("the log", "", line)
    if line:find("attempt to") then journal.fail("errors", "the log", "%s", line) end
  end
  output.watch_failures(function() output.process.has_failed = nil end)
  assert(core.is_virtual(), "the simulation needs --virtual-time")
  timetable.set_clock(MIDNIGHT + 10 * HOUR_SECONDS + random:between(0, timetable.PERIOD_SECONDS))
  live.start()
  requests.start()
  events.listen(function(event, line)
    for _, witness in ipairs(event.name == "fault" and event.error and world.witnesses or {}) do
      if witness.line == line then witness.lamp:note_fault() end
    end
  end)
  owed.listen(function(device, _, attempt)
    for _, witness in ipairs(attempt and not tasks.context().run and world.witnesses or {}) do
      if witness.line == device.line then witness:note_waking() end
    end
  end)
  state.open(nil)
  records.open(nil)
  world:load()
  return world
end

return M
