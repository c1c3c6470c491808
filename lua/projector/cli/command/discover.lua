local check = require("projector.base.check")
local errors = require("projector.base.errors")
local tasks = require("projector.task")

---@param invocation projector.Invocation
---@return projector.SearchOptions
local function options_of(invocation)
  local given, ports = invocation.options, nil
  for position, path in ipairs(given.port or {}) do
    ports = ports or {}
    ports[position] = invocation:locate(path)
  end
  return require("projector.discover").options({
    duration = given["for"] and check.period(given["for"], "--for"),
    address = given.address,
    network = not given.no_network,
    serial = given.serial,
    ports = ports,
  })
end

---@param invocation projector.Invocation
---@param results projector.Found[]
local function conclude(invocation, results)
  local describe, list = require("projector.discover.describe"), {}
  for position, found in ipairs(results) do
    list[position] = describe.public(found)
    list[position].lua = invocation.options.lua and describe.lua(found)
  end
  invocation:result(list)
  -- Also after Ctrl-C, when the command does not return.
  invocation.json = invocation.output.json and require("projector.base.json").encode(list) or nil
  if not results[1] then
    invocation:remark("no projector was found; check that it announces itself or has PJLink class 2, that its network "
      .. "stays on in standby, and that no firewall drops UDP ports 53862, 9131 and 4352")
  end
end

---@param invocation projector.Invocation
local function run(invocation)
  local describe, options = require("projector.discover.describe"), options_of(invocation)
  if require("projector.discover").is_pretending() then
    errors.raise("bad_value", "discover cannot be used in virtual time, since it listens to real projectors")
  end
  -- The site is only wanted for its models, and may well be half written.
  local has_site, failure = pcall(invocation.site, invocation)
  if not has_site then invocation:remark("going on without the site: " .. tostring(failure)) end

  local show = invocation.options.lua and describe.lua or describe.line
  options.waits_for_community = invocation.options.lua
  function options.on_problem(message) invocation:remark(message) end
  function options.on_ready(places)
    invocation:remark(("listening on %s for %g s; Ctrl-C ends it sooner"):format(places, options.duration))
  end
  function options.on_found(found)
    if invocation.output.json then return invocation:remark("found " .. describe.line(found)) end
    invocation.output.out(show(found) .. "\n")
  end

  local search = require("projector.discover.search").new(options)
  local _ <close> = tasks.finally(function(ending)
    if not ending or errors.is(ending, "cancelled") then conclude(invocation, search:results()) end
  end)
  search:run()
end

---@type projector.Command
return {
  usage = "",
  summary = "find projectors on the network, and on serial ports",
  details = "It listens for Sony's and AMX's announcements, and sends a PJLink search. Each line starts with what the\n"
    .. "other commands take as DEVICE.\n\n"
    .. "  projector discover --lua >> site.lua",
  options = {
    { name = "for", value = "DURATION", help = "end after this long; 65 s by default, for the slowest beacons" },
    { name = "address", value = "ADDR", help = "use only the interface that has this IPv4 address" },
    { name = "serial", help = "probe the serial ports too, with reads only" },
    { name = "port", value = "PATH", repeats = true, help = "probe only this serial port; may repeat" },
    { name = "no-network", help = "only probe serial ports, and end when that is done" },
    { name = "lua", help = "print projector.open lines for a site file" },
  },
  at_most = 0,
  runs_until_stopped = true,
  run = run,
}
