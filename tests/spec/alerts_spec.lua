local alerts = require("projector.alert")
local running = require("support.running_site")
local spec = require("support.spec")

local HEARING = [[
  projector.on("alert", function(event)
    note(("%s%s %s"):format(event.raised and "+" or "-", event.kind, event.subject))
  end)
]]

spec.test("an alert is raised once and cleared once, and one from before the site runs is heard", function()
  local site <close> = running.at("2027-01-04 08:00", HEARING)
  site:halt()
  alerts.raise("state", "a\nb", "first")
  site:boot()
  site:run_until("2027-01-04 08:01")
  alerts.raise("state", "a\nb", "second")
  spec.equal(alerts.standing()[1].text, "second")
  site:restart_at("2027-01-04 08:02")
  alerts.clear("state", "a\nb")
  alerts.clear("state", "a\nb")
  site:run_until("2027-01-04 08:03")
  spec.equal(site.notes, { "01-04 08:00:00 +state a b", "01-04 08:02:00 -state a b" })
end)

spec.run()
