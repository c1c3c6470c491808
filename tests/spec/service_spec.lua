-- Projectors that are out of service: what is remembered, and who is told.

local core = require("projector.core")
local instant = require("projector.time.instant")
local running = require("support.running_site")
local service = require("projector.device.service")
local spec = require("support.spec")
local state = require("projector.state")

local SITE = [[
  projector.open{ name = "left", model = "hw50es", port = "emulator", poll = false }
  projector.open{ name = "right", model = "hw50es", port = "emulator", poll = false }
]]

local told
service.watch(function(device)
  told[#told + 1] = ("%s %s %s"):format(os.date("!%d %H:%M", math.floor(core.wall())), device.name,
    service.is_disabled(device) and "out" or "in")
end)

local function begin()
  told = {}
  local site = running.at("2027-01-04 08:00", SITE)
  return site, table.unpack(site.site.devices)
end

local function at(text)
  return instant.parse(text, core.wall())
end

spec.test("watchers hear of each change once", function()
  local own, left, right = begin()
  local site <close> = own
  service.disable(left)
  site:run_until("2027-01-04 09:00")
  service.disable(left)
  spec.equal({ service.is_disabled(left) }, { true, nil, at("2027-01-04 08:00") })
  spec.equal(service.is_disabled(right), false)
  service.enable(left)
  service.enable(right)
  spec.equal(told, { "04 08:00 left out", "04 09:00 left in" })
  spec.equal(site.log, { "left: out of service", "left: in service" })
end)

spec.test("each end is told as it comes, also after a reload and a restart", function()
  local own, left, right = begin()
  local site <close> = own
  service.disable(left, at("2027-01-04 12:00"))
  service.disable(right, at("2027-01-04 12:00"))
  service.disable(right, at("2027-01-06 09:30"))
  told = {}
  site:reload()
  site:run_until("2027-01-05 00:00")
  site:restart_at("2027-01-05 01:00")
  site:run_until("2027-01-07 00:00")
  spec.equal(told, { "04 12:00 left in", "06 09:30 right in" })
  spec.equal(state.keys(service.PREFIX), {})
end)

spec.test("an end that was taken back, or has been jumped over", function()
  local own, left, right = begin()
  local site <close> = own
  service.disable(left, at("2027-01-04 09:00"))
  service.disable(left)
  service.disable(right, at("2027-01-10"))
  told = {}
  site:run_until("2027-01-04 10:00")
  site:set_clock("2027-01-11 10:00")
  spec.equal(service.is_disabled(right), false)
  site:run_until("2027-01-11 10:01:01")
  spec.equal(#told, 1)
  spec.contains(told[1], "right in")
  spec.equal(service.is_disabled(left), true)
end)

spec.test("an end in the past is refused, and a damaged record disables nothing", function()
  local own, left = begin()
  local _ <close> = own
  spec.contains(spec.fails("bad_value", service.disable, left, at("2027-01-04 07:00")), "has passed")
  for _, record in ipairs({ "text", {}, { since = 1, ends = "soon" } }) do
    state.note(service.PREFIX .. left.line.address, record)
    spec.equal(service.is_disabled(left), false)
  end
end)

spec.run()
