-- A site under the daemon's own scheduler, in virtual time, whose engine can be stopped and whose clock can be set.
--
-- The site finds `note(text)` among its globals, and its port "emulator" is a fresh projector for each test.

local calendars = require("projector.schedule.calendar")
local core = require("projector.core")
local errors = require("projector.base.errors")
local history = require("projector.scene.history")
local instant = require("projector.time.instant")
local lines = require("projector.device.line")
local live = require("projector.schedule.live")
local monitor = require("projector.monitor")
local output = require("projector.task.output")
local records = require("projector.schedule.records")
local runs = require("projector.scene.runs")
local site_file = require("projector.site.file")
local state = require("projector.state")
local tasks = require("projector.task")
local waiting = require("projector.task.waiting")
local zone = require("projector.time.zone")

local M = {}

local Site = {}
Site.__index = Site

local current
local count = 0

history.start()
live.start()
monitor.start()
history.watch(function(entry) table.insert(current.entries, entry) end)
output.process.log = function(line) table.insert(current.log, line) end
output.watch_failures(function() output.process.has_failed = nil end)

local function time_of(text)
  return type(text) == "number" and text or instant.parse(text, core.wall())
end

function Site:load()
  local path = os.tmpname()
  local file = assert(io.open(path, "w"))
  local source = self.source:gsub('"emulator(%??)', function(more)
    return ('"emulator?seed=%d%s'):format(self.serial, more ~= "" and "&" or "")
  end)
  assert(file:write('local note = require("spec.note") ', source))
  file:close()
  package.loaded["spec.note"] = function(text)
    table.insert(self.notes, os.date("!%m-%d %H:%M:%S ", core.wall()) .. text)
  end
  local task = tasks.start(site_file.load, { name = "the site" }, path)
  task:wait()
  os.remove(path)
  local site = task:join()
  local decide = calendars.prepare(site)
  live.enter(site)
  decide(true)
  for _, device in ipairs(site.devices) do self[device.name] = device.emulator end
  self.site = site
end

function Site:boot()
  records.open(self.directory)
  self:load()
  return self
end

function Site:reload(source)
  self.source = source or self.source
  self:load()
end

---As SIGKILL does, or with `is_orderly` as SIGTERM does.
function Site.halt(_, is_orderly)
  live.stop_schedule(is_orderly)
  live.leave()
  monitor.stop(is_orderly)
  records.close()
  tasks.cancel_all(errors.new("cancelled", "halted"), core.current())
  tasks.drain()
  for _, line in ipairs(lines.in_use()) do
    line:release()
    line:restart()
  end
end

function Site.run_until(_, time)
  waiting.sleep(time_of(time) - core.wall())
end

function Site:restart_at(time, is_orderly)
  self:halt(is_orderly)
  self:run_until(time)
  self:boot()
end

---The engine and every projector lose power.
function Site:power_cut_until(time, meanwhile)
  self:halt()
  live.pretend_boot()
  for _, device in ipairs(self.site.devices) do device.emulator:set_mains(false) end
  if meanwhile then meanwhile() end
  self:run_until(time)
  for _, device in ipairs(self.site.devices) do device.emulator:set_mains(true) end
  self:boot()
end

---A real scheduler sees the jump within a poll; this one is told.
function Site.set_clock(_, time)
  core.use_virtual_clock(time_of(time))
  live.look_at_clock()
end

function Site:start(name)
  local run = runs.start(self.site:find("scene", name), nil, "a person", { ask = require("projector.task.ask").new() })
  run.task:keep()
  return run
end

---"scene: reason" for each run that did not start.
function Site:skipped()
  local list = {}
  for _, entry in ipairs(self.entries) do list[#list + 1] = entry.reason and entry.scene .. ": " .. entry.reason end
  return list
end

function Site:count(scene, status)
  local found = 0
  for _, entry in ipairs(self.entries) do
    found = found + (entry.scene == scene and entry.status == status and 1 or 0)
  end
  return found
end

function Site:__close()
  if live.site then self:halt() end
  for _, line in ipairs(lines.in_use()) do line:discard() end
end

---@param time string|number in UTC, unless it has an offset
function M.at(time, source, directory)
  count = count + 1
  zone.use("UTC")
  core.use_virtual_clock(time_of(time))
  state.open(nil)
  source = source:find("timezone") and source or 'projector.site{ timezone = "UTC" } ' .. source
  current = setmetatable({ source = source, serial = count, notes = {}, entries = {}, log = {}, directory = directory },
    Site)
  return current:boot()
end

return M
