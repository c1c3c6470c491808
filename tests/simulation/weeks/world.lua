-- The site's projectors and other gear as they really are, and the engine that runs them.

local core = require("projector.core")
local history = require("projector.scene.history")
local journal = require("simulation.journal")
local outside = require("projector.host.outside")
local output = require("projector.task.output")
local plans = require("simulation.weeks.plan")
local randoms = require("simulation.random")
local referees = require("simulation.weeks.referee")
local running = require("support.running_site")
local tasks = require("projector.task")

local M = {}

local MONDAY = 1799020800
local LIGHTS_ITSELF_SECONDS = 3

---@class weeks.World
---@field random simulation.Random
---@field projectors weeks.Projector[]
---@field rooms weeks.Room[]
---@field referee weeks.Referee
---@field generation { projectors: integer, scenes: integer }
---@field engine table a running site
---@field is_up boolean
local World = {}
World.__index = World

---@param who string
---@param what string
function World.note(_, who, what)
  journal.note(who, what, journal.is_tracing and os.date("!(%a %H:%M:%S)", core.wall() // 1) or nil)
end

---@param projector weeks.Projector
---@return projector.Device
function World:device(projector)
  return self.engine.site.devices[projector.number]
end

---Does something to an emulator that is not the engine's doing.
---@param projector weeks.Projector
---@param method string
function World.handle(_, projector, method, ...)
  projector.is_handled = true
  projector.emulator[method](projector.emulator, ...)
  projector.is_handled = false
end

---Call it after a change of any switch on its way: its own fuse, the site's, or its relay.
---@param projector weeks.Projector
function World:update_mains(projector)
  local has_mains = not (projector.is_fused or self.is_cut or projector.relay and projector.relay.mains == "off")
  if has_mains == projector.has_mains then return end
  projector.has_mains = has_mains
  self:note(projector.label, has_mains and "has mains" or "has no mains")
  self:handle(projector, "set_mains", has_mains)
  self.referee:note_link(projector)
  if not has_mains or not projector.lights_itself then return end
  core.after(LIGHTS_ITSELF_SECONDS, function()
    if not projector.has_mains or projector.emulator:power() ~= "off" then return end
    self:note(projector.label, "lights itself")
    self.referee:note_self_lighting(projector)
    self:handle(projector, "press", projector.keys.on)
  end)
end

---@private
---@param number integer
---@param gear "mains"|"players"
---@param way "on"|"off"
function World:switch_gear(number, gear, way)
  local room = self.rooms[tonumber(number)]
  self:note(room.label, gear .. " " .. way)
  self.referee:note_gear(room, gear, way, tasks.context().run)
  room[gear] = way
  for _, projector in ipairs(room.projectors) do self:update_mains(projector) end
end

---@private
---@param line projector.Line
function World:emulate(line)
  local projector = self.projectors[tonumber(line.address:match("projector(%d)"))]
  projector.state = "off"
  return {
    standby = projector.kind.sleeps and "low_power" or nil,
    seed = self.random:between(1, 1000000),
    on_event = function(event)
      if event.kind ~= "power" or event.state == projector.state then return end
      local before = projector.state
      projector.state = event.state
      self:note(projector.label, "is " .. event.state)
      self.referee:note_power(projector, before, event.state)
    end,
  }
end

---@return string
function World:source()
  return 'projector.site{ timezone = "UTC" } ' .. plans.source(self, self.generation)
end

function World:halt()
  self.is_up = false
  self.referee:note_halt()
  self.engine:halt()
end

function World:boot()
  self.engine.source = self:source()
  self.engine:boot()
  self.is_up = true
  self.referee:note_boot()
end

---@param seed integer
---@return weeks.World
function M.start(seed)
  local random = randoms.new(seed)
  local self = setmetatable(plans.new(random), World)
  self.random, self.generation, self.referee = random, { projectors = 1, scenes = 1 }, referees.new(self)
  package.loaded["weeks.gear"] = function(...) self:switch_gear(...) end
  outside.replace({
    record = function(_, text) self:switch_gear(text:match("(%d)"), "players", text:match("%a+$")) end,
    emulator = function(line) return self:emulate(line) end,
    -- To leave out the polls that would find nothing new is what makes a century possible. Some weeks have them all.
    passes_over_polls = seed % 50 ~= 0,
  })
  for _, room in ipairs(self.rooms) do self:note(room.label, plans.describe(room)) end
  history.watch(function(run)
    self:note(run.scene, ("%s, %s %s"):format(run.status, run.trigger, run.error and run.error.message or ""))
  end)
  self.engine, self.is_up = running.at(MONDAY + random:between(0, 86399), self:source()), true
  output.process.log = function(line) self:note("log", line) end
  for _, projector in ipairs(self.projectors) do
    local device = self:device(projector)
    projector.emulator, projector.keys, projector.has_mains = device.emulator, device.definition.power, true
  end
  self.referee:note_boot()
  return self
end

return M
