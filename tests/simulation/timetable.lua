-- The wall clock, and a schedule on it that must neither repeat a run nor miss one.

local core = require("projector.core")
local journal = require("simulation.journal")
local live = require("projector.schedule.live")

local M = {}

-- The room is open for the first 24 minutes of each half hour, and the chime is due every five.
M.PERIOD_SECONDS, M.OPEN_SECONDS, M.CHIME_SECONDS = 1800, 1440, 300

local chimed = {}
local checked_until

function M.chime()
  local slot = core.wall() // M.CHIME_SECONDS
  if chimed[slot] then journal.fail("schedule", "chime", "the run of %s came twice", os.date("!%T")) end
  chimed[slot] = true
end

---Every time that the clock has run through for the first time must have had its run.
function M.check()
  local now = core.wall()
  for slot = checked_until // M.CHIME_SECONDS + 1, (now - 1) // M.CHIME_SECONDS do
    if not chimed[slot] then
      journal.fail("schedule", "chime", "the run of %s was missed", os.date("!%T", slot * M.CHIME_SECONDS))
    end
  end
  checked_until = math.max(checked_until, now)
end

---@param time number
function M.set_clock(time)
  if checked_until then M.check() end
  core.use_virtual_clock(time)
  checked_until = math.max(checked_until or time, time)
  live.look_at_clock()
end

---Sleeps until the clock is next so far into a period.
---@param seconds number
function M.sleep_until(seconds)
  projector.sleep((seconds - core.wall()) % M.PERIOD_SECONDS)
end

return M
