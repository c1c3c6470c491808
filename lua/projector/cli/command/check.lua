local errors = require("projector.base.errors")
local invocations = require("projector.cli.invocation")
local text = require("projector.base.text")

---@type projector.Command
return {
  usage = "",
  summary = "load the site, and run every scene against emulators",
  details = "No projector, other gear or stored value is touched.",
  at_most = 0,
  is_rehearsed = true,
  run = function(invocation)
    local inspection = require("projector.rehearsal.inspection")
    inspection.prepare()
    local site = invocation:named_site()
    local faults, warnings = inspection.run(site)
    for _, warning in ipairs(warnings) do invocation:remark("warning: " .. warning) end
    local worst = faults[1]
    for _, fault in ipairs(faults) do
      invocation:remark(("%s (scene %s)"):format(fault, errors.show(fault.scene)))
      if invocations.is_wrong_usage(fault) then worst = fault end
    end
    local data = { ok = not worst, faults = {}, warnings = warnings, scenes = #site.scenes, projectors = #site.devices }
    for position, fault in ipairs(faults) do
      data.faults[position] = errors.export(fault)
      data.faults[position].scene = fault.scene
    end
    invocation:result(data, not worst and ("%s is fine: %s"):format(site.path, site:summary()) or nil)
    if worst then errors.raise(worst.code, ("%s has %s"):format(site.path, text.count(#faults, "fault"))) end
  end,
}
