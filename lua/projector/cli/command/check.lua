local errors = require("projector.base.errors")
local invocations = require("projector.cli.invocation")
local text = require("projector.base.text")

---@type projector.Command
return {
  usage = "",
  summary = "load the site, and run every scene against emulators",
  details = "It also reads the site's calendars, and prints each rule's next run. No projector, other gear or stored "
    .. "value is touched.",
  at_most = 0,
  is_rehearsed = true,
  run = function(invocation)
    local inspection = require("projector.rehearsal.inspection")
    inspection.prepare()
    local site = invocation:named_site()
    local faults, warnings, coming = inspection.run(site)
    for _, warning in ipairs(warnings) do invocation:remark("warning: " .. warning) end
    local worst = faults[1]
    for _, fault in ipairs(faults) do
      invocation:remark(fault.scene and ("%s (scene %s)"):format(fault, errors.show(fault.scene)) or tostring(fault))
      if invocations.is_wrong_usage(fault) then worst = fault end
    end
    local data = { ok = not worst, faults = {}, warnings = warnings, scenes = #site.scenes, projectors = #site.devices }
    for position, fault in ipairs(faults) do
      data.faults[position] = errors.export(fault)
      data.faults[position].scene = fault.scene
    end
    local lines = {}
    for position, run in ipairs(coming) do
      run.time = run.time and require("projector.time.instant").format(run.time)
      lines[position] = text.printable(("%s: %s %s"):format(run.where, run.scene,
        run.time and "runs next at " .. run.time or "has no run to come"))
    end
    data.rules, lines[#lines + 1] = coming, ("%s is fine: %s"):format(site.path, site:summary())
    invocation:result(data, not worst and table.concat(lines, "\n") or nil)
    if worst then errors.raise(worst.code, ("%s has %s"):format(site.path, text.count(#faults, "fault"))) end
  end,
}
