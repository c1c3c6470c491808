-- Runs a trial, seed after seed. Each seed has a process of its own, so that it replays exactly, whichever seeds came
-- before it.

local core = require("projector.core")
local json = require("projector.base.json")
local names = require("projector.base.names")

local M = {}

local PROGRAM = assert(core.real_path("/proc/self/exe"))
local TRIAL_SECONDS_AT_MOST = 600
local TRACE_LINES = 40

---@class simulation.Plan
---@field trial string its path
---@field measure string what the tally counts towards the amount
---@field amount integer unless the first argument gives another; the second is the first seed
---@field progress_every integer seeds
---@field needed string[] a run in which one of these never happens has tested less than it seems to

local function number(plan, position, default)
  local value = math.tointeger(tonumber(arg[position] or default))
  if value and value > 0 then return value end
  io.stderr:write(("usage: %s [%s [FIRST_SEED]], both whole numbers above 0\n"):format(arg[0], plan.measure:upper()))
  os.exit(2)
end

local function try(plan, seed)
  return projector.exec{ PROGRAM, "--virtual-time", "run", plan.trial, tostring(seed),
    check = false, timeout = TRIAL_SECONDS_AT_MOST }
end

---Replays a seed, and shows what led up to the failure.
local function show_failure(plan, seed, result)
  local replay = ("%s --virtual-time run %s %d trace"):format(PROGRAM, plan.trial, seed)
  local who = result.stdout:match("^broken: [^:]*: (.-) at ") or ""
  io.write(projector.exec{
    "sh", "-c", '"$1" --virtual-time run "$2" "$3" trace | grep -aF -- "$4" | grep -av ^broken | tail -n "$5"',
    "sh", PROGRAM, plan.trial, tostring(seed), who, tostring(TRACE_LINES), check = false,
    timeout = TRIAL_SECONDS_AT_MOST,
  }.stdout)
  print(("%s%sseed %d failed; for its whole trace: %s"):format(result.stdout, result.stderr, seed, replay))
  os.exit(1)
end

---Prints the tally, or ends the process at the first seed that fails.
---@param plan simulation.Plan
---@return table<string, integer> totals
---@return string verdict
function M.run(plan)
  local wanted, first_seed = number(plan, 1, plan.amount), number(plan, 2, 1)
  local totals, seed, first_output = { [plan.measure] = 0 }, first_seed - 1, nil
  while totals[plan.measure] < wanted do
    seed = seed + 1
    local result = try(plan, seed)
    if result.status ~= 0 or result.stderr ~= "" then show_failure(plan, seed, result) end
    first_output = first_output or result.stdout
    for name, count in pairs(json.decode(result.stdout).tally) do totals[name] = (totals[name] or 0) + count end
    if seed % plan.progress_every == 0 then
      io.stderr:write(("seed %d: %d %s\n"):format(seed, totals[plan.measure], plan.measure))
    end
  end
  for _, name in ipairs(plan.needed) do assert(totals[name], "the tally has no " .. name) end
  assert(try(plan, first_seed).stdout == first_output, ("seed %d does not replay"):format(first_seed))
  for _, name in ipairs(names.sorted(totals)) do print(("%10d  %s"):format(totals[name], name)) end
  return totals, ("seeds %d to %d: every invariant held, and seed %d replayed exactly")
    :format(first_seed, seed, first_seed)
end

return M
