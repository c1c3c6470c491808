-- Runs the simulation of exchanges: projector run tests/simulation/run.lua [EXCHANGES [FIRST_SEED]]

local names = require("projector.base.names")

local FOLDER = arg[0]:match("^(.*)/") or "."
-- A short run may be unlucky, so each is allowed the excuses of so many more exchanges.
local LUCK_EXCHANGES = 1000000

local totals, verdict = dofile(FOLDER .. "/seeds.lua").run({
  trial = FOLDER .. "/trial.lua",
  measure = "exchanges",
  amount = 40000,
  progress_every = 20,
  needed = {
    "done: get", "done: set", "done: apply", "done: key", "done: on", "done: off", "calls failed", "time-outs",
    "strikes", "runs done", "runs cancelled",
  },
})
local ceilings = dofile(FOLDER .. "/excuses.lua")
for _, name in ipairs(names.sorted(ceilings)) do
  local count, most = totals["excused: " .. name] or 0, ceilings[name] * (totals.exchanges + LUCK_EXCHANGES) // 1000000
  if count > most then
    print(("broken: excuses: %s: %d times, where %d are allowed"):format(name, count, most))
    os.exit(1)
  end
end
print(verdict)
