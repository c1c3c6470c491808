-- Notices two runs that overlap, and want different values for the same item of the same projector.

local runs = require("projector.scene.runs")
local steps = require("projector.task.steps")
local values = require("projector.model.values")

local M = {}

---@param report projector.Report
function M.watch(report)
  ---@type table<string, table<projector.Run, string>> what runs last wanted, by projector and item
  local wanted = {}
  steps.listen(function(run, device, item, given)
    if not device or not run or run.finished then return end
    local subject, value, others = ("%s's %s"):format(device.name, item.name), values.format(given), {}
    local wishes = wanted[subject] or {}
    wanted[subject], wishes[run] = wishes, value
    for other in pairs(wishes) do
      if other.finished then wishes[other] = nil else others[#others + 1] = other end
    end
    table.sort(others, function(a, b) return a.id < b.id end)
    for _, other in ipairs(others) do
      local theirs = wishes[other]
      if theirs ~= value and not other.task.cancelled and not runs.awaits(other, run) then
        report:warn("contradiction", ("%s and %s overlap, and contradict each other: %s is wanted %s and %s")
          :format(other.scene, run.scene, subject, theirs, value))
      end
    end
  end)
end

return M
