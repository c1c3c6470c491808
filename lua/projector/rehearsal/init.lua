-- A rehearsal: the site's own code, under the daemon's own scheduler, against emulators and in virtual time.

local alerts = require("projector.alert")
local calendars = require("projector.schedule.calendar")
local contradictions = require("projector.rehearsal.contradictions")
local core = require("projector.core")
local errors = require("projector.base.errors")
local events = require("projector.site.events")
local faults = require("projector.rehearsal.faults")
local history = require("projector.scene.history")
local lines = require("projector.device.line")
local live = require("projector.schedule.live")
local monitor = require("projector.monitor")
local output = require("projector.task.output")
local records = require("projector.schedule.records")
local reports = require("projector.rehearsal.report")
local site_file = require("projector.site.file")
local stage = require("projector.rehearsal.stage")
local tasks = require("projector.task")
local waiting = require("projector.task.waiting")
local warnings = require("projector.schedule.warnings")

local M = {}

-- The events of an emulator that tell of a write.
local IS_WRITE = { set = true, lost = true, key = true, action = true }

---@class projector.RehearsalOptions
---@field from number
---@field to number
---@field outages projector.Span[]
---@field faults projector.RehearsedFault[]
---@field shows_writes? boolean

---@class projector.Rehearsal
---@field private report projector.Report
---@field private is_playing? boolean what happens counts
---@field private shows_writes? boolean
---@field private faults projector.FaultPlan
local Rehearsal = {}
Rehearsal.__index = Rehearsal

---@private
---@param kind string
---@param text string
function Rehearsal:add(kind, text)
  if self.is_playing then self.report:add(kind, text) end
end

---@private
---@param path string
---@return projector.Site
function Rehearsal:boot(path)
  self.is_playing = true
  records.open(nil)
  local site = tasks.start(site_file.load, { name = "the site" }, path):share()
  for _, device in ipairs(site.devices) do self.report:lamp(device.line.name, device.model) end
  self.faults:use(site)
  live.enter(site)
  calendars.rehearse(site)
  events.emit({ name = "start" })
  return site
end

---Ends everything, as a power cut does.
---@private
function Rehearsal:halt()
  self.is_playing = false
  live.stop_schedule(false)
  live.pretend_boot()
  live.leave()
  monitor.stop(false)
  records.close()
  tasks.cancel_all(errors.new("cancelled", "the power is cut"), core.current())
  tasks.drain()
end

---@private
---@param time number
function Rehearsal:sleep_until(time)
  repeat
    local stop = math.min(time, self.faults:next_time() or time)
    waiting.sleep(math.max(0, stop - core.wall()))
    self.faults:catch_up(stop)
  until stop == time
end

---@private
---@param outage projector.Span
---@param last number
function Rehearsal:cut_power(outage, last)
  self:sleep_until(outage.from)
  self:add("outage", "the power is cut")
  local used = lines.in_use()
  for _, line in ipairs(used) do line.emulator:set_mains(false) end
  self:halt()
  self:sleep_until(math.min(outage.to, last))
  for _, line in ipairs(used) do
    line.emulator:set_mains(true)
    line:restart()
  end
end

---@param path string of the site
---@param options projector.RehearsalOptions
---@return projector.Report
function Rehearsal:play(path, options)
  local from, to, outages = options.from, options.to, options.outages
  local report, process = self.report, output.process
  local out, log, json = process.out, process.log, process.json
  local _ <close> = tasks.finally(function()
    process.out, process.log, process.json, process.has_failed = out, log, json, nil
  end)
  -- What the site prints and logs goes into the timeline.
  process.json, process.log = false, function(line) self:add("log", line) end
  process.out = function(bytes) self:add("log", (bytes:gsub("\n$", ""))) end
  table.sort(outages, function(a, b) return a.from < b.from end)
  report.from, report.to, report.outages = from, to, outages
  self.faults, self.shows_writes = faults.plan(options.faults, report), options.shows_writes

  -- This mode is faster for much garbage beside a growing timeline, and its longer pauses harm nothing here.
  collectgarbage("generational")
  core.use_virtual_clock(from)
  local site = self:boot(path)
  for _, warning in ipairs(warnings.of(site, from, calendars.trouble)) do report:warn("site", warning, from) end
  for _, outage in ipairs(outages) do
    self:cut_power(outage, to)
    if core.wall() >= to then break end
    report:add("outage", "the power is back")
    site = self:boot(path)
  end
  self:sleep_until(to)
  report:close(site)
  self:halt()
  return report
end

---Call it before the site is loaded.
---@return projector.Rehearsal
function M.new()
  local report = reports.new()
  local self = setmetatable({ report = report }, Rehearsal)
  stage.set({
    record = function(kind, text) self:add("outside", kind .. " " .. text) end,
    -- An emulator keeps the faults on its port, so that a failure can be rehearsed too.
    emulator = function(line, written)
      return {
        faults = written.faults,
        standby = written.standby,
        seed = written.seed,
        on_event = function(event)
          if event.kind == "power" and self.is_playing then
            report:note_power(report:lamp(line.name, line.model.id), event.state)
          elseif self.shows_writes and IS_WRITE[event.kind] then
            self:add("write", ("%s: %s"):format(line.name, event.text))
          end
        end,
      }
    end,
  })
  history.start()
  live.start()
  monitor.start()
  alerts.watch(function(alert, is_raised) self:add("alert", alerts.describe(alert, is_raised)) end)
  history.watch(function(entry) return self.is_playing and report:note_run(entry) end)
  events.listen(function(event)
    if event.name == "fault" and event.error then report:warn("fault", tostring(event.error)) end
  end)
  output.watch_failures(function(failure)
    if not self.is_playing then return end
    report.runs, report.failed = report.runs + 1, report.failed + 1
    report:warn("failed", "a handler or a power change that nobody waited for failed: " .. tostring(failure))
  end)
  contradictions.watch(report)
  return self
end

return M
