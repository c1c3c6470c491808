-- Runs the simulation of weeks: projector run tests/simulation/weeks/run.lua [WEEKS [FIRST_SEED]]

local FOLDER = arg[0]:match("^(.*)/") or "."

print((select(2, dofile(FOLDER .. "/../seeds.lua").run({
  trial = FOLDER .. "/trial.lua",
  measure = "weeks",
  amount = 8,
  progress_every = 100,
  needed = {
    "checked: on", "checked: off", "checked: a person's", "checked: other gear", "persons' changes that must stand",
    "gear switched", "mains cut by a closing", "trouble: power cut", "trouble: kill", "trouble: state lost",
    "trouble: reload", "trouble: clock jump", "trouble: link down", "trouble: flapping",
  },
}))))
