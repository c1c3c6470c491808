-- What the referee has noted, and the questions that it and the inspection ask of that.

local journal = require("simulation.journal")

local M = {}

M.CALM_SECONDS = 300

---A change that is, or may be, a person's.
---@class weeks.Claim
---@field way "on"|"off"
---@field serial integer orders it among the openings and closings
---@field time number by the steady clock
---@field must_stand? boolean the engine has all the evidence
---@field awaits_sight? boolean it will have, if it sees the change before any gap

---An opening or closing.
---@class weeks.Period
---@field serial integer
---@field began number by the steady clock
---@field projectors weeks.Projector[]
---@field switched table<string, integer> how often, by gear
---@field allowed integer
---@field is_due? boolean its rule is open
---@field is_forgotten? boolean the engine may have lost its record
---@field has_no_witness? boolean nothing can tell the engine of the last power cut
---@field is_overruled? boolean somebody has run the room's other scene, or cancelled this one

---@param invariant string
---@param who weeks.Room|weeks.Projector
function M.fail(invariant, who, ...)
  journal.fail(invariant, who.label, ...)
end

---@param list any[]
---@param wanted any
function M.includes(list, wanted)
  for _, each in ipairs(list) do
    if each == wanted then return true end
  end
  return false
end

---@param projector weeks.Projector
---@return weeks.Period[] openings that light it
---@return weeks.Period[] closings
function M.periods_of(projector)
  local openings, closings = {}, {}
  for _, room in ipairs(projector.rooms) do
    for _, scene in ipairs({ "on", "talk", "off" }) do
      local period = room.periods[scene]
      if period and M.includes(period.projectors, projector) then
        table.insert(scene == "off" and closings or openings, period)
      end
    end
  end
  return openings, closings
end

---@param projector weeks.Projector
function M.is_reachable(projector)
  return projector.has_mains and not projector.is_unplugged
end

---@param projector weeks.Projector
---@param way "on"|"off"
---@param periods weeks.Period[]
---@return weeks.Claim? the newest that way since all of these periods began
function M.claim_after(projector, way, periods)
  local newest
  for _, claim in ipairs(projector.claims) do
    local is_after = claim.way == way and claim.serial > (newest and newest.serial or 0)
    for _, period in ipairs(periods) do is_after = is_after and claim.serial > period.serial end
    newest = is_after and claim or newest
  end
  return newest
end

return M
