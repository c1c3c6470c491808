-- Runs the simulation, seed after seed: projector run tests/simulation/run.lua [EXCHANGES [FIRST_SEED]]
--
-- Each seed has a process of its own, so that it replays exactly, whichever seeds came before it.

local core = require("projector.core")
local json = require("projector.base.json")
local names = require("projector.base.names")

local FOLDER = arg[0]:match("^(.*)/") or "."
local TRIAL = FOLDER .. "/trial.lua"
local PROGRAM = assert(core.real_path("/proc/self/exe"))
local EXCHANGES, PROGRESS_EVERY_SEEDS = 40000, 20
local TRIAL_SECONDS_AT_MOST = 600
-- A short run may be unlucky, so each is allowed the excuses of so many more exchanges.
local LUCK_EXCHANGES = 1000000
local TRACE_LINES = 40
-- A run in which one of these never happens has tested less than it seems to.
local NEEDED = {
  "done: get", "done: set", "done: apply", "done: key", "done: on", "done: off", "calls failed", "time-outs", "strikes",
  "runs done", "runs cancelled",
}

local function number(position, default)
  local value = math.tointeger(tonumber(arg[position] or default))
  if value and value > 0 then return value end
  io.stderr:write("usage: run.lua [EXCHANGES [FIRST_SEED]], both whole numbers above 0\n")
  os.exit(2)
end

local function trial(seed)
  return projector.exec{ PROGRAM, "--virtual-time", "run", TRIAL, tostring(seed),
    check = false, timeout = TRIAL_SECONDS_AT_MOST }
end

---Replays a seed, and shows what led up to the failure.
local function show_failure(seed, result)
  local replay = ("%s --virtual-time run %s %d trace"):format(PROGRAM, TRIAL, seed)
  local who = result.stdout:match("^broken: [^:]*: (.-) at ") or ""
  io.write(projector.exec{
    "sh", "-c", '"$1" --virtual-time run "$2" "$3" trace | grep -aF -- "$4" | grep -av ^broken | tail -n "$5"',
    "sh", PROGRAM, TRIAL, tostring(seed), who, tostring(TRACE_LINES), check = false, timeout = TRIAL_SECONDS_AT_MOST,
  }.stdout)
  print(("%s%sseed %d failed; for its whole trace: %s"):format(result.stdout, result.stderr, seed, replay))
  os.exit(1)
end

local wanted, first_seed = number(1, EXCHANGES), number(2, 1)
local totals, seed, first_output = { exchanges = 0 }, first_seed - 1, nil
while totals.exchanges < wanted do
  seed = seed + 1
  local result = trial(seed)
  if result.status ~= 0 or result.stderr ~= "" then show_failure(seed, result) end
  first_output = first_output or result.stdout
  local tally = json.decode(result.stdout).tally
  for name, count in pairs(tally) do totals[name] = (totals[name] or 0) + count end
  if seed % PROGRESS_EVERY_SEEDS == 0 then
    io.stderr:write(("seed %d: %d exchanges\n"):format(seed, totals.exchanges))
  end
end
for _, name in ipairs(NEEDED) do assert(totals[name], "the tally has no " .. name) end
assert(trial(first_seed).stdout == first_output, ("seed %d does not replay"):format(first_seed))

for _, name in ipairs(names.sorted(totals)) do print(("%10d  %s"):format(totals[name], name)) end
local ceilings = dofile(FOLDER .. "/excuses.lua")
for _, name in ipairs(names.sorted(ceilings)) do
  local count, most = totals["excused: " .. name] or 0, ceilings[name] * (totals.exchanges + LUCK_EXCHANGES) // 1000000
  if count > most then
    print(("broken: excuses: %s: %d times, where %d are allowed"):format(name, count, most))
    os.exit(1)
  end
end
print(("seeds %d to %d: every invariant held, and seed %d replayed exactly"):format(first_seed, seed, first_seed))
