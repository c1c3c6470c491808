-- The datagrams that discovery hears, and what it prints of them.

local beacons = require("projector.discover.beacons")
local check = require("projector.base.check")
local describe = require("projector.discover.describe")
local expect = require("support.expect")
local json = require("projector.base.json")

local TEXT_BYTES_AT_MOST = 3 * 64
local POWERS = { off = true, warming = true, on = true, cooling = true }

---What a stranger sends ends up on a terminal and in a site file, and must be plain text in both.
---@param sighting projector.Sighting
local function check_description(sighting)
  local found = { port = "sdcp://192.0.2.10", methods = { sighting.method } }
  for field, value in pairs(sighting) do found[field] = value end
  found.name = describe.name(found, {})
  found.options = describe.options(found)
  assert(expect.is_printable(describe.line(found)), "a line is printable")
  local code, opened = describe.lua(found), {}
  assert(expect.is_printable(code), "a declaration is printable")
  assert(load(code, "=found", "t", { projector = { open = function(given) table.insert(opened, given) end } }))()
  assert(expect.is_same(opened, { found.options }), "a declaration opens that projector, and does nothing else")
  assert(check.plain_name(found.name, "name"))
  assert(json.decode(json.encode(describe.public(found))).id == sighting.id, "JSON reads back")
end

---@param method "sdap"|"amx"|"pjlink"
---@return fun(datagram: string): boolean
local function reading(method)
  return function(datagram)
    local masked, sighting = beacons.mask(datagram), beacons[method](datagram)
    assert(#masked == #datagram, "masking moves nothing")
    if not sighting then return false end
    assert(sighting.method == method and sighting.id, "a sighting can be told from others")
    for field, value in pairs(sighting) do
      assert(type(value) ~= "string" or utf8.len(value) and #value <= TEXT_BYTES_AT_MOST, field .. " is short UTF-8")
    end
    assert(not sighting.power or POWERS[sighting.power], "power has one of its four names")
    assert(not sighting.mac_address or sighting.mac_address:find("^%x%x" .. (":%x%x"):rep(5) .. "$"), "a MAC address")
    assert((sighting.community or "SONY") == "SONY" or masked:sub(5, 8) == "****", "a community is hidden")
    check_description(sighting)
    return true
  end
end

return { s = reading("sdap"), a = reading("amx"), p = reading("pjlink") }
