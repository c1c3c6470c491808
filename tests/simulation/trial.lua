-- One seed of the simulation: projector --virtual-time run tests/simulation/trial.lua SEED [trace]
--
-- It prints its digest and tally as JSON, or the invariant that was broken.

local json = require("projector.base.json")
local text = require("projector.base.text")

local STORM_SECONDS = 1800
local FOLDER = arg[0]:match("^(.*)/") or "."

-- A cancellation may interrupt a script anywhere, and the library only where it waits. The checks must never be cut
-- short, so they are loaded under the library's name.
table.insert(package.searchers, 1, function(name)
  local stem = name:match("^simulation%.(.*)")
  return stem and assert(load(text.read(("%s/%s.lua"):format(FOLDER, stem)), "@<projector>/" .. name))
end)
rawset(_G, "require", require("_G").require) -- Lua's own, which does not look among a site's neighbours first.

local journal = require("simulation.journal")

local seed = assert(math.tointeger(arg[1]), "the first argument is the seed")
collectgarbage("generational") -- It is faster here, where nearly all garbage is young.
journal.is_tracing = arg[2] == "trace"

local world = require("simulation.world").start(seed, FOLDER)
require("simulation.storm").rage(world, STORM_SECONDS)
require("simulation.recovery").check(world)
print(json.encode({ digest = ("%016x"):format(journal.digest), tally = journal.tally }))
os.exit(not journal.is_broken)
