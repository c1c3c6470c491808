-- The projectors that have been heard of. What comes from one address is one projector, unless one method has told of
-- two there. Its size is bounded, whatever is sent.

local M = {}

M.AT_MOST, M.AT_ONE_ADDRESS_AT_MOST = 1000, 100

local FACTS = { "make", "product", "serial_number", "mac_address", "location", "power", "community" }
-- The best informed first.
local METHODS = { "sdap", "pjlink", "amx" }

---@class projector.Heard
---@field address string
---@field by table<string, projector.Sighting> the latest of each method

---@class projector.Roll
---@field is_full? boolean a projector has been left out
---@field private count integer
---@field private at table<string, projector.Heard[]> by address
local Roll = {}
Roll.__index = Roll

---@param here projector.Heard[]
---@param sighting projector.Sighting
---@return projector.Heard?
local function match(here, sighting)
  local best
  for _, heard in ipairs(here) do
    local earlier = heard.by[sighting.method]
    if earlier and earlier.id == sighting.id then return heard end
    if not earlier and (not best or sighting.mac_address and M.facts(heard).mac_address == sighting.mac_address) then
      best = heard
    end
  end
  return best
end

---@param address string
---@param sighting projector.Sighting
---@return projector.Heard? heard if it is new
function Roll:note(address, sighting)
  local here = self.at[address] or {}
  local known = match(here, sighting)
  if known then
    known.by[sighting.method] = sighting
  elseif self.count == M.AT_MOST or #here == M.AT_ONE_ADDRESS_AT_MOST then
    self.is_full = true
  else
    self.count, self.at[address] = self.count + 1, here
    here[#here + 1] = { address = address, by = { [sighting.method] = sighting } }
    return here[#here]
  end
end

---All that the methods have said, each fact from the best that has it.
---@param heard projector.Heard
---@return projector.Found
function M.facts(heard)
  local found = { address = heard.address, methods = {} }
  for _, method in ipairs(METHODS) do
    local sighting = heard.by[method]
    found.methods[#found.methods + 1] = sighting and method
    for _, fact in ipairs(sighting and FACTS or {}) do found[fact] = found[fact] or sighting[fact] end
  end
  return found
end

---@return projector.Roll
function M.new()
  return setmetatable({ count = 0, at = {} }, Roll)
end

return M
