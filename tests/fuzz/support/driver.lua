-- Hands each input to one parser of a target. The input's first byte says which.
--
-- A target returns its parsers by that byte. Each takes the rest of the input, raises if a property is broken, and
-- returns whether the input was accepted.

local names = require("projector.base.names")

-- For 4 KB, under the sanitizers and the line hook.
local SECONDS_AT_MOST = 2

local M = {}

require("projector.task.limits").use()
_G.projector = require("projector.api")
---@type table<string, fun(input: string): any>
local parsers = require("targets." .. ...)
local has_accepted = {}

---@param input string
function M.try(input)
  local letter, began = input:sub(1, 1), os.clock()
  if not parsers[letter] then return end
  if parsers[letter](input:sub(2)) then has_accepted[letter] = true end
  local seconds = os.clock() - began
  if seconds > SECONDS_AT_MOST then error(("%d bytes took %.1f s"):format(#input, seconds)) end
end

function M.check_reach()
  for _, letter in ipairs(names.sorted(parsers)) do
    assert(has_accepted[letter], ("the parser %s has accepted no input, so the corpus tests too little"):format(letter))
  end
end

return M
