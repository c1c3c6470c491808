local errors = require("projector.base.errors")
local names = require("projector.base.names")
local runs = require("projector.scene.runs")

---@type projector.Command
return {
  usage = "RUN",
  summary = "stop a run, by its id or its scene's name",
  details = "It returns when the run has cleaned up.",
  at_least = 1,
  at_most = 1,
  is_served = true,
  run = function(invocation, name)
    invocation:require_daemon()
    local chosen, others, ids = {}, {}, {}
    for _, run in ipairs(runs.active()) do
      local is_meant = tostring(run.id) == name or names.fold(run.scene) == names.fold(name)
      if is_meant then chosen[#chosen + 1] = run else others[#others + 1] = ("%d (%s)"):format(run.id, run.scene) end
    end
    if not chosen[1] then
      errors.raise("bad_value", ("no run %s is under way; %s"):format(errors.show(name),
        others[1] and "these are: " .. table.concat(others, ", ") or "none is"))
    end
    for _, run in ipairs(chosen) do run.task:cancel(errors.new("cancelled", "cancelled from the command line")) end
    for position, run in ipairs(chosen) do
      run.task:wait()
      ids[position] = run.id
      invocation:remark(("run %d, %s: %s"):format(run.id, run.scene, run.status))
    end
    invocation:result({ cancelled = ids })
  end,
}
