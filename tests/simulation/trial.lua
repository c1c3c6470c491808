-- One seed of the simulation of exchanges: projector --virtual-time run tests/simulation/trial.lua SEED [trace]
--
-- It prints its digest and tally as JSON, or the invariant that was broken.

local json = require("projector.base.json")

local STORM_SECONDS = 1800
local FOLDER = arg[0]:match("^(.*)/") or "."

assert(loadfile(FOLDER .. "/modules.lua", "t", _ENV))(FOLDER)

local journal = require("simulation.journal")

local seed = assert(math.tointeger(arg[1]), "the first argument is the seed")
collectgarbage("generational") -- It is faster here, where nearly all garbage is young.
journal.is_tracing = arg[2] == "trace"

local world = require("simulation.world").start(seed, FOLDER)
require("simulation.storm").rage(world, STORM_SECONDS)
require("simulation.recovery").check(world)
print(json.encode({ digest = ("%016x"):format(journal.digest), tally = journal.tally }))
os.exit(not journal.is_broken)
