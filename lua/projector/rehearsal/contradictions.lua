-- Notices two runs that overlap, and want different values for the same item of the same projector.

local runs = require("projector.scene.runs")
local steps = require("projector.task.steps")
local values = require("projector.model.values")

local M = {}

---@param report projector.Report
function M.watch(report)
  ---@type table<projector.Run, table<string, string>> what each run under way last wanted, by projector and item
  local wanted = {}
  runs.watch(function(run) wanted[run] = not run.finished and (wanted[run] or {}) or nil end)
  steps.listen(function(run, device, item, given)
    if not device or not wanted[run] then return end
    local subject, value = ("%s's %s"):format(device.name, item.name), values.format(given)
    wanted[run][subject] = value
    if next(wanted, (next(wanted))) == nil then return end
    for _, other in ipairs(runs.active()) do
      local theirs = wanted[other][subject]
      if theirs and theirs ~= value and not other.task.cancelled and not runs.awaits(other, run) then
        report:warn("contradiction", ("%s and %s overlap, and contradict each other: %s is wanted %s and %s")
          :format(other.scene, run.scene, subject, theirs, value))
      end
    end
  end)
end

return M
