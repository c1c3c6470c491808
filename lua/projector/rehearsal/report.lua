-- What a rehearsal has seen.

local core = require("projector.core")
local history = require("projector.scene.history")
local instant = require("projector.time.instant")

local M = {}

local ENTRIES_AT_MOST = 200000
local WARNINGS_AT_MOST = 200
-- A lamp that burns at this hour, while no room is open, has been forgotten.
local DEAD_OF_NIGHT_HOUR = 4
local FORGOTTEN_SECONDS = 3 * 3600

---@alias projector.Span { from: number, to: number }

---@class projector.Lamp
---@field name string
---@field model string
---@field spans projector.Span[] when it burnt
---@field faults projector.RehearsedFault[] those that have begun
---@field lit_at? number
---@field state? projector.Power
---@field seconds number

---@class projector.Report
---@field name string
---@field from number
---@field to number
---@field timeline { time: number, kind: string, text: string }[]
---@field left_out integer entries beyond the timeline's limit
---@field lamps projector.Lamp[]
---@field outages projector.Span[]
---@field warnings { kind: string, text: string, time: number, count: integer }[]
---@field runs integer
---@field failed integer
---@field private lamp_of table<string, projector.Lamp>
---@field private warning_of table<string, table>
local Report = {}
Report.__index = Report

---@param kind string
---@param text string
function Report:add(kind, text)
  if #self.timeline == ENTRIES_AT_MOST then
    self.left_out = self.left_out + 1
  else
    self.timeline[#self.timeline + 1] = { time = core.wall(), kind = kind, text = text }
  end
end

---The same warning is told once, with a count.
---@param kind "overnight"|"contradiction"|"failed"|"fault"|"site"
---@param text string
---@param time? number
function Report:warn(kind, text, time)
  local warning = self.warning_of[text]
  if not warning and #self.warnings < WARNINGS_AT_MOST then
    warning = { kind = kind, text = text, time = time or core.wall(), count = 0 }
    self.warnings[#self.warnings + 1], self.warning_of[text] = warning, warning
  end
  if warning then warning.count = warning.count + 1 end
end

---@param name string
---@param model string
---@return projector.Lamp
function Report:lamp(name, model)
  if not self.lamp_of[name] then
    self.lamp_of[name] = { name = name, model = model, spans = {}, faults = {}, seconds = 0 }
    self.lamps[#self.lamps + 1] = self.lamp_of[name]
  end
  return self.lamp_of[name]
end

---@param lamp projector.Lamp
local function put_out(lamp)
  if not lamp.lit_at then return end
  lamp.spans[#lamp.spans + 1] = { from = lamp.lit_at, to = core.wall() }
  lamp.seconds, lamp.lit_at = lamp.seconds + core.wall() - lamp.lit_at, nil
end

---@param lamp projector.Lamp
---@param state projector.Power
function Report:note_power(lamp, state)
  if state == lamp.state then return end
  lamp.state = state
  if state == "warming" then lamp.lit_at = core.wall() end
  if state ~= "warming" and state ~= "on" then put_out(lamp) end
  self:add("power", ("%s is %s"):format(lamp.name, state))
end

---@param lamp projector.Lamp
---@param fault projector.RehearsedFault
---@param begins boolean
function Report:note_fault(lamp, fault, begins)
  if begins then table.insert(lamp.faults, fault) end
  self:add("fault", ("%s: the fault %s %s"):format(lamp.name, fault.spec, begins and "begins" or "ends"))
end

---@param entry projector.state.Run
function Report:note_run(entry)
  if entry.status == "waiting" then return end
  if entry.status == "running" then
    self.runs = self.runs + 1
    return self:add("run", ("%s starts (%s)"):format(entry.scene, entry.trigger))
  end
  self:add(entry.status, ("%s: %s"):format(entry.scene, history.outcome(entry)))
  if entry.status ~= "failed" then return end
  self.failed = self.failed + 1
  self:warn("failed", ("%s failed: %s"):format(entry.scene, history.describe_error(entry.error)))
end

---@param site projector.Site
---@param time number
---@return boolean
local function is_open_at(site, time)
  for _, opening in ipairs(site.openings) do
    if opening.hours:state(time) then return true end
  end
  return false
end

---@private
---@param site projector.Site
---@param lamp projector.Lamp
---@param span projector.Span
function Report:look_for_nights(site, lamp, span)
  local date = os.date("*t", span.from)
  for days = 0, instant.day(span.to) - instant.day(span.from) do
    local night = os.time({ year = date.year, month = date.month, day = date.day + days, hour = DEAD_OF_NIGHT_HOUR })
    if night >= span.from + FORGOTTEN_SECONDS and night < span.to and not is_open_at(site, night) then
      self:warn("overnight", lamp.name .. " is left on overnight", night)
    end
  end
end

---@param site projector.Site
function Report:close(site)
  for _, lamp in ipairs(self.lamps) do
    put_out(lamp)
    for _, span in ipairs(lamp.spans) do self:look_for_nights(site, lamp, span) end
  end
  self.name = site.settings.name or site.path
end

---@return projector.Report
function M.new()
  return setmetatable({
    timeline = {}, left_out = 0, lamps = {}, lamp_of = {}, warnings = {}, warning_of = {}, runs = 0, failed = 0,
  }, Report)
end

return M
