-- One seed of the simulation of weeks: projector --virtual-time run tests/simulation/weeks/trial.lua SEED [trace]
--
-- It prints its digest and tally as JSON, or the invariant that was broken.

local json = require("projector.base.json")

local FOLDER = (arg[0]:match("^(.*)/") or ".") .. "/.."

assert(loadfile(FOLDER .. "/modules.lua", "t", _ENV))(FOLDER)

local journal = require("simulation.journal")

local seed = assert(math.tointeger(arg[1]), "the first argument is the seed")
collectgarbage("generational")
journal.is_tracing = arg[2] == "trace"

require("simulation.weeks.week").live(require("simulation.weeks.world").start(seed))
journal.count("weeks")
io.stdout:write(json.encode({ digest = ("%016x"):format(journal.digest), tally = journal.tally }), "\n")
os.exit(not journal.is_broken)
