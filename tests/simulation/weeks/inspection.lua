-- How everything must stand once all has been calm. It asks the engine only whom it watches, blocks and tells of.

local alerts = require("projector.alert")
local core = require("projector.core")
local facts = require("simulation.weeks.facts")
local journal = require("simulation.journal")
local rooms = require("projector.schedule.rooms")
local runs = require("projector.scene.runs")

local M = {}

local claim_after, fail, is_reachable, periods_of = facts.claim_after, facts.fail, facts.is_reachable, facts.periods_of

local DAY = 86400
-- One that may be asleep is sent "on" only so often.
local WAKE_SECONDS = 900
local OFFLINE_SECONDS, LEFT_ON_SECONDS = 600, 4 * 3600

---Whether a run is under way for a trouble, or the end of a linger, of the last ten minutes.
---@param referee weeks.Referee
---@return boolean
local function is_at_work(referee)
  for _, run in ipairs(runs.active()) do
    if math.min(core.now() - referee.disturbed_at, core.wall() - run.started) < 2 * facts.CALM_SECONDS then
      return true
    end
  end
  return false
end

---A rule that has ended can be known to have opened the room only from the records.
---@param projector weeks.Projector
---@param period weeks.Period
local function is_certain(projector, period)
  for _, room in ipairs(projector.rooms) do
    for _, rule in ipairs(room.rules) do
      if room.periods[rule.scene] == period then
        return not period.is_forgotten or rule.from <= core.wall() % DAY and core.wall() % DAY < rule.to
      end
    end
  end
end

---@param referee weeks.Referee
---@param projector weeks.Projector
---@param kind projector.AlertKind
local function expect_alert(referee, projector, kind)
  if not alerts.find(kind, referee.world:device(projector).line.address) then
    fail("somebody is told", projector, "there is no alert %s", kind)
  end
  journal.count("checked: the alert " .. kind)
end

---@param referee weeks.Referee
---@param projector weeks.Projector
---@param period weeks.Period
local function check_missed(referee, projector, period)
  local since = math.max(period.began, projector.steady_since, referee.booted_at)
  local is_wanted = is_certain(projector, period) and not period.is_overruled
    and not claim_after(projector, "off", { period })
    and not referee.world:device(projector).line.place.projector:block()
  if is_wanted and core.now() > since + OFFLINE_SECONDS + 2 * facts.CALM_SECONDS then
    expect_alert(referee, projector, "offline")
  end
end

---@param referee weeks.Referee
---@param projector weeks.Projector
---@param openings weeks.Period[]
local function check_lit(referee, projector, openings)
  local device, certain = referee.world:device(projector), {}
  for _, period in ipairs(openings) do certain[#certain + 1] = is_certain(projector, period) and period or nil end
  if projector.state == "on" then
    projector.is_confirmed = certain[1]
    return journal.count("checked: on")
  end
  if not certain[1] then return end
  if device.line.place.projector:block() then return expect_alert(referee, projector, "fault") end
  if claim_after(projector, "off", certain) then return journal.count("checked: a person's") end
  if projector.kind.sleeps and core.now() - referee.disturbed_at < facts.CALM_SECONDS + WAKE_SECONDS then return end
  fail("rooms have their way", projector, "it is %s, and should be on", projector.state)
end

---@param referee weeks.Referee
---@param projector weeks.Projector
---@param closings weeks.Period[]
local function check_dark(referee, projector, closings)
  if projector.state == "off" or projector.state == "cooling" then return journal.count("checked: off") end
  local claim, linger = claim_after(projector, "on", closings), math.huge
  for _, room in ipairs(projector.rooms) do linger = math.min(linger, room.periods.off and room.linger or linger) end
  if not claim then return fail("rooms have their way", projector, "it is %s, and should be off", projector.state) end
  if core.now() > math.max(claim.time, projector.steady_since) + linger + 2 * facts.CALM_SECONDS then
    return fail("rooms have their way", projector, "it has been left on for longer than its room's linger")
  end
  local view = rooms.about(referee.world:device(projector))
  local has_lingered = core.now() > claim.time + linger or linger < math.huge and is_at_work(referee)
  if not has_lingered and not (view.is_persons and (view.lingers_until ~= nil) == (linger < math.huge)) then
    fail("rooms have their way", projector, "it burns in a closed room, and is not watched as a person's")
  end
  journal.count("checked: a person's")
  local since = math.max(claim.time, projector.steady_since, referee.booted_at)
  for _, room in ipairs(projector.rooms) do
    since = math.max(since, (room.periods.off or { began = math.huge }).began)
  end
  if core.now() > since + LEFT_ON_SECONDS + 2 * facts.CALM_SECONDS then expect_alert(referee, projector, "left_on") end
end

---@param projector weeks.Projector
---@param openings weeks.Period[]
local function check_input(projector, openings)
  local input = projector.state == "on" and projector.emulator:peek("input")
  if input and projector.presenter and input ~= projector.inputs[2] then
    fail("a person's change stands", projector, "a presenter's input has been reset")
  end
  for _, room in ipairs(input and not projector.is_meddled_with and projector.rooms or {}) do
    local period = room.style ~= "sequence" and room.periods.on
    if facts.includes(openings, period) and not period.is_forgotten and input ~= projector.inputs[1] then
      fail("rooms have their way", projector, "it has not got its input")
    end
  end
end

---Other gear may wait only for a projector that is not off, or that cannot be asked.
---@param referee weeks.Referee
---@param room weeks.Room
local function check_gear(referee, room)
  local way = room.is_open and "on" or "off"
  local period = room.periods[way]
  if room.style ~= "sequence" or not period or period.is_overruled or period.is_forgotten and room.is_open then
    return
  end
  -- A projector that falls silent in standby takes three minutes to be called off, and a sequence may have two.
  if is_at_work(referee) then return end
  if (room.is_run_by_hand or 0) > period.serial or period.has_no_witness then return end
  for _, projector in ipairs(room.is_open and {} or room.projectors) do
    local may_be_spared = periods_of(projector)[1] or claim_after(projector, "on", { period })
    local is_seen_off = projector.sight and projector.sight.power == "off" and not projector.sight.is_inferred
    if projector.state ~= "off" and is_reachable(projector) or may_be_spared and not is_seen_off then return end
    if periods_of(projector)[1] and not claim_after(projector, "off", periods_of(projector)) then return end
  end
  if room.players ~= way or room.mains ~= way then
    fail("rooms have their way", room, "its players are %s and its mains %s, and should be %s", room.players,
      room.mains, way)
  end
  journal.count("checked: other gear")
end

---@param referee weeks.Referee
function M.check(referee)
  for _, projector in ipairs(referee.world.projectors) do
    local openings, closings = periods_of(projector)
    projector.is_confirmed, projector.confirmed_at = nil, core.now()
    if is_reachable(projector) and openings[1] then
      check_lit(referee, projector, openings)
      check_input(projector, openings)
    elseif is_reachable(projector) and closings[1] then
      check_dark(referee, projector, closings)
    elseif openings[1] then
      check_missed(referee, projector, openings[1])
    end
    -- Its scene has something to put right at the next opening.
    if not openings[1] and projector.state == "off" and is_reachable(projector) then
      projector.emulator:poke("input", projector.inputs[2])
      projector.is_meddled_with = false
    end
  end
  for _, room in ipairs(referee.world.rooms) do check_gear(referee, room) end
end

return M
