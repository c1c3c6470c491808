-- Breaks a rehearsal's projectors for a time, and mends them again.

local check = require("projector.base.check")
local core = require("projector.core")
local emulator_faults = require("projector.emulator.faults")
local names = require("projector.base.names")

local M = {}

---@class projector.RehearsedFault: projector.Span
---@field device projector.Device of the site as it was first loaded
---@field position integer among that site's projectors
---@field spec string

---@class projector.FaultPlan
---@field private report projector.Report
---@field private faults projector.RehearsedFault[]
---@field private edges { time: number, fault: projector.RehearsedFault, begins: boolean }[] those to come, last first
---@field private device_of table<projector.RehearsedFault, projector.Device> in the site that was loaded last
---@field private in_force table<projector.Emulator, string[]> the specs of each, oldest first
---@field private has_begun table<projector.RehearsedFault, true> and not ended
local Plan = {}
Plan.__index = Plan

---@param device projector.Device
---@param spec string
---@return string name
---@return string spelling the same for two specs that mean the same
local function name_of(device, spec)
  local name = emulator_faults.parse(spec, device.emulator.model)
  return name, name .. names.fold(spec:match("=.*") or "")
end

---@private
---@param device projector.Device
---@param spec string
function Plan:add(device, spec)
  local written = check.list_of(check.string)(device.options.emulator.faults or {}, "fault")
  self.in_force[device.emulator] = self.in_force[device.emulator] or table.move(written, 1, #written, 1, {})
  table.insert(self.in_force[device.emulator], spec)
  device.emulator:fault(spec)
end

---An emulator heals by name, so the others of that name, from the command line or the port, are given again.
---@private
---@param device projector.Device
---@param spec string
function Plan:remove(device, spec)
  local specs, name, spelling = self.in_force[device.emulator], name_of(device, spec)
  for position = #specs, 1, -1 do
    if specs[position] == spec then
      table.remove(specs, position)
      break
    end
  end
  local others, newest = {}, nil
  for _, other in ipairs(specs) do
    local other_name, other_spelling = name_of(device, other)
    if other_name == name then others[#others + 1], newest = other, other_spelling end
  end
  if newest == spelling then return end
  device.emulator:heal(name)
  for _, other in ipairs(others) do device.emulator:fault(other) end
end

---Call it after each load of the site. A projector keeps its emulator, unless it has the port `emulator` and no name.
---@param site projector.Site
function Plan:use(site)
  for _, fault in ipairs(self.faults) do
    local device = site:find("device", fault.device.name) or site.devices[fault.position] or fault.device
    local before = self.device_of[fault]
    self.device_of[fault] = device
    if self.has_begun[fault] and before.emulator ~= device.emulator then self:add(device, fault.spec) end
  end
  self:catch_up()
end

---@return number? time at which the next fault begins or ends
function Plan:next_time()
  return self.edges[1] and self.edges[#self.edges].time
end

---Begins and ends the faults that are due.
---@param time? number now by default
function Plan:catch_up(time)
  while (self:next_time() or math.huge) <= (time or core.wall()) do
    local edge = table.remove(self.edges)
    local fault, device = edge.fault, self.device_of[edge.fault]
    self.has_begun[fault] = edge.begins or nil
    self.report:note_fault(self.report:lamp(device.line.name, device.model), fault, edge.begins)
    if edge.begins then self:add(device, fault.spec) else self:remove(device, fault.spec) end
  end
end

---@param faults projector.RehearsedFault[]
---@param report projector.Report which has its `from` and `to`
---@return projector.FaultPlan
function M.plan(faults, report)
  local edges = {}
  for order, fault in ipairs(faults) do
    edges[#edges + 1] = { time = math.max(fault.from, report.from), fault = fault, begins = true, order = order }
    -- Where one fault ends as another begins, the end comes first.
    edges[#edges + 1] = fault.to < report.to
      and { time = fault.to, fault = fault, begins = false, order = order - #faults } or nil
  end
  table.sort(edges, function(a, b) return a.time > b.time or a.time == b.time and a.order > b.order end)
  return setmetatable({ report = report, faults = faults, edges = edges, device_of = {}, in_force = {},
    has_begun = {} }, Plan)
end

return M
