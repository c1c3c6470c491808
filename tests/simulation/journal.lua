-- What a trial has seen: a digest of everything, a tally, and on request a trace. A broken invariant ends the trial.

local core = require("projector.core")
local excuses = require("simulation.excuses")
local text = require("projector.base.text")

local M = { digest = 0, tally = {}, is_tracing = false }

local PRIME = 0x100000001B3

local hashes = setmetatable({}, { __index = function(known, words)
  local hash = #words
  for position = 1, #words do hash = (hash ~ words:byte(position)) * PRIME end
  known[words] = hash
  return hash
end })

---@param who string
---@param what string
---@param detail? string
function M.note(who, what, detail)
  local now = core.now()
  detail = detail or ""
  local digest = ((M.digest ~ math.floor(now * 1e6)) * PRIME ~ hashes[who]) * PRIME
  M.digest = ((digest ~ digest >> 32 ~ hashes[what]) * PRIME ~ hashes[detail]) * PRIME
  if not M.is_tracing then return end
  local shown = detail:find("[^ -~\r\n]") and text.hex(detail) or detail:gsub("\r", "\\r"):gsub("\n", "\\n")
  io.stdout:write(("%10.3f %s: %s %s\n"):format(now, who, what, shown))
end

---@param name string
function M.count(name)
  M.tally[name] = (M.tally[name] or 0) + 1
end

---@param name string one of excuses.lua
function M.excuse(name)
  assert(excuses[name], name)
  M.count("excused: " .. name)
  M.note("the simulation", "excuses", name)
end

---@param invariant string
---@param who string
---@param format string
function M.fail(invariant, who, format, ...)
  if M.is_broken then return end
  M.is_broken, M.is_tracing = true, false
  io.stdout:write(("broken: %s: %s at %.3f s: %s\n"):format(invariant, who, core.now(), format:format(...)))
  io.stdout:flush()
  core.stop(1)
end

return M
