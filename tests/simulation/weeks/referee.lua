-- Follows what really happens, works out from that alone what is due and what people have done, and fails the engine
-- for a wrong deed as it happens. It shares no rule with the engine, and asks it only what it has seen of a lamp.

local core = require("projector.core")
local events = require("projector.site.events")
local facts = require("simulation.weeks.facts")
local journal = require("simulation.journal")
local known = require("projector.device.known")
local runs = require("projector.scene.runs")

local M = {}

local claim_after, fail, is_reachable, periods_of = facts.claim_after, facts.fail, facts.is_reachable, facts.periods_of

local DAY = 86400
local IS_LIT = { warming = true, on = true }
local HEADING = { warming = "on", on = "on", cooling = "off", off = "off" }

---@class weeks.Referee
---@field world weeks.World
---@field serial integer
---@field disturbed_at number by the steady clock
---@field booted_at number
local Referee = {}
Referee.__index = Referee

---@param world weeks.World
---@return weeks.Referee
function M.new(world)
  for _, projector in ipairs(world.projectors) do projector.claims, projector.steady_since = {}, -math.huge end
  for _, room in ipairs(world.rooms) do room.periods = {} end
  return setmetatable({ world = world, serial = 0, disturbed_at = core.now() }, Referee)
end

function Referee:disturb()
  self.disturbed_at = core.now()
end

function Referee:next_serial()
  self.serial = self.serial + 1
  return self.serial
end

---@param room weeks.Room
---@param time number
---@return boolean is_open
---@return integer since
local function spell_of(room, time)
  local first, second, midnight = room.rules[1], room.rules[2] or room.rules[1], time // DAY * DAY
  local from, to = midnight + first.from, midnight + math.max(first.to, second.to)
  if time < from then return false, to - DAY end
  return time < to, time < to and from or to
end

---@return number the next instant at which a rule begins or ends
function Referee:next_change()
  local now, soonest = core.wall(), math.huge
  for _, room in ipairs(self.world.rooms) do
    for _, rule in ipairs(room.rules) do
      for _, edge in ipairs({ rule.from, rule.to }) do soonest = math.min(soonest, now + DAY - (now - edge) % DAY) end
    end
  end
  return math.floor(soonest + 0.5)
end

---@param room weeks.Room
---@param scene string
---@param projectors weeks.Projector[]
function Referee:begin_period(room, scene, projectors)
  room.periods[scene] = { serial = self:next_serial(), began = core.now(), projectors = projectors, switched = {},
    allowed = 1 }
  self.world:note(room.label, scene .. " is due")
  self:disturb()
  for _, projector in ipairs(room.projectors) do
    projector.presenter = nil
    self:doubt(projector)
  end
end

---An engine that is down sees no opening or closing.
function Referee:follow_clock()
  local now = core.wall() + 1e-6
  for _, room in ipairs(self.world.is_up and self.world.rooms or {}) do
    local is_open, since = spell_of(room, now)
    if since ~= room.since then
      room.since, room.is_open, room.periods = since, is_open, {}
      if not is_open then self:begin_period(room, "off", room.projectors) end
    end
    for _, rule in ipairs(is_open and room.rules or {}) do
      local is_due = rule.from <= now % DAY and now % DAY < rule.to
      local period = room.periods[rule.scene]
      if is_due and not period then self:begin_period(room, rule.scene, rule.projectors) end
      -- After a clock set back, an opening whose record is lost may come due a second time.
      if is_due and period and period.is_forgotten and not period.is_due then
        self:disturb()
        for _, projector in ipairs(room.projectors) do self:doubt(projector) end
      end
      if room.periods[rule.scene] then room.periods[rule.scene].is_due = is_due end
    end
  end
end

---From now on the engine may take it either way.
---@param projector weeks.Projector
function Referee.doubt(_, projector)
  for _, claim in ipairs(projector.claims) do claim.must_stand, claim.awaits_sight = nil, nil end
end

---@param projector weeks.Projector
---@param way "on"|"off"
---@param evidence? "command"|"sight" nil if the engine may just as well repair it
function Referee:claim(projector, way, evidence)
  self:follow_clock()
  local openings, closings = periods_of(projector)
  local claim = { way = way, serial = self:next_serial(), time = core.now() }
  local is_against = way == "off" and openings[1] or way == "on" and not openings[1] and closings[1]
  local is_settled = self.world.is_up and not runs.active()[1] and core.now() - self.disturbed_at > 2 * projector.poll
  if is_against and evidence == "command" then
    claim.must_stand = true
    journal.count("persons' changes that must stand")
  end
  local is_watched = projector.sight and projector.sight.time >= projector.steady_since and is_reachable(projector)
  claim.awaits_sight = is_against and evidence == "sight" and is_settled and is_watched or nil
  if evidence then self:doubt(projector) end
  -- Lit again before the engine has seen it, it no longer tells of a power cut.
  for _, period in ipairs(way == "on" and not projector.sight and openings or {}) do period.has_no_witness = true end
  table.insert(projector.claims, claim)
  projector.is_meddled_with = true
end

---What the engine has been able to see, or has shown as the meaning of a silence.
---@param projector weeks.Projector
---@param power string
---@param is_inferred boolean
function Referee:note_sight(projector, power, is_inferred)
  local before = projector.sight
  self.world:note(projector.label, (is_inferred and "seems " or "is seen ") .. power)
  projector.sight = { power = power, is_inferred = is_inferred, time = core.now() }
  -- From off to on is what a person's change looks like, also if it has lit itself.
  local was_dark = before and not IS_LIT[before.power] and (before.is_inferred or before.time >= projector.steady_since)
  if was_dark and IS_LIT[power] and not periods_of(projector)[1] then
    table.insert(projector.claims, 1, { way = "on", serial = self:next_serial(), time = core.now() })
  end
  -- To find it cooling counts from then, also if an opening has come between.
  if power == "cooling" and projector.cools_unseen then
    projector.cools_unseen = nil
    table.insert(projector.claims, 1, { way = "off", serial = self:next_serial(), time = core.now() })
  end
  local claim = projector.claims[#projector.claims]
  if not claim or not claim.awaits_sight or HEADING[power] ~= claim.way then return end
  claim.must_stand, claim.awaits_sight = true, nil
  journal.count("persons' changes that must stand")
end

---It has lost or regained its link or its mains.
---@param projector weeks.Projector
function Referee.note_link(_, projector)
  projector.steady_since = core.now()
  for _, claim in ipairs(projector.claims) do
    claim.awaits_sight = nil
    if claim.way == "on" and not projector.has_mains then claim.must_stand = nil end
  end
end

---The engine may take this for a power cut, and switch the gear of its open rooms again.
---@param projectors weeks.Projector[]
function Referee.allow_gear(_, projectors)
  local is_counted = {}
  for _, projector in ipairs(projectors) do
    projector.presenter = nil
    for _, room in ipairs(projector.rooms) do
      local period = room.periods.on
      if period and not is_counted[period] then period.allowed, is_counted[period] = period.allowed + 1, true end
    end
  end
end

---It has begun to cool. If it is off before the engine sees that, it looks as after a power cut.
---@param projector weeks.Projector
function Referee.allow_gear_if_unseen(_, projector)
  projector.cools_unseen = true
end

---@param is_unseen boolean it is so short that it may fall between two polls
function Referee:note_loss(projector, is_unseen)
  if is_unseen and IS_LIT[projector.state] then self:claim(projector, "off") end
  projector.may_light_unseen, projector.is_meddled_with = is_unseen, true
end

---@param projector weeks.Projector
function Referee:note_self_lighting(projector)
  self:doubt(projector)
  self:disturb()
  if projector.may_light_unseen then self:claim(projector, "on") end
end

---@param projector weeks.Projector
---@param before string
---@param state string
function Referee:note_power(projector, before, state)
  local way = before == "off" and state == "warming" and "on" or before == "on" and state == "cooling" and "off"
  if state == "off" and projector.cools_unseen then
    projector.cools_unseen = nil
    self:allow_gear({ projector })
  end
  if not way or projector.is_handled then return end
  self:follow_clock()
  for _, claim in ipairs(projector.claims) do
    local linger = math.huge
    for _, room in ipairs(way == "off" and projector.rooms or {}) do
      linger = math.min(linger, room.linger or linger)
    end
    if claim.must_stand and claim.way ~= way and core.now() < claim.time + linger - 1 then
      fail("a person's change stands", projector, "switched %s, %.0f s after a person had switched it %s", way,
        core.now() - claim.time, claim.way)
    end
  end
  local openings = periods_of(projector)
  local newest = projector.claims[#projector.claims]
  for _, period in ipairs(way == "off" and openings or {}) do
    if core.now() - period.began > facts.CALM_SECONDS and
      not (newest and newest.serial > period.serial) and projector.is_confirmed == period then
      fail("an open room keeps its projector", projector, "switched off while a room that has lit it is open")
    end
  end
end

---@param room weeks.Room
---@param gear "mains"|"players"
---@param way "on"|"off"
---@param run projector.Run
function Referee:note_gear(room, gear, way, run)
  self:follow_clock()
  journal.count("gear switched")
  room.gear_run = run
  if not run.trigger:find("^hours") then return end
  local period = room.periods[way]
  if not period then return fail("other gear is switched once", room, "%s %s, which is not due", gear, way) end
  period.switched[gear], room.stepped_at = (period.switched[gear] or 0) + 1, core.now()
  if period.switched[gear] > period.allowed then
    fail("other gear is switched once", room, "%s %s for time %d", gear, way, period.switched[gear])
  end
  if gear ~= "mains" or way ~= "off" then return end
  journal.count("mains cut by a closing")
  for _, projector in ipairs(room.projectors) do
    local sight = projector.sight
    if sight and sight.power ~= "off" and projector.state ~= "off" then
      fail("no mains are cut under a lamp", projector, "%s cut its mains while it was known to be %s", room.label,
        sight.power)
    end
  end
end

---A step of the players lasts 2 s.
function Referee:note_halt()
  for _, room in ipairs(self.world.rooms) do
    for _, period in pairs(core.now() - (room.stepped_at or -math.huge) <= 2 and room.periods or {}) do
      period.allowed = period.allowed + 1
    end
  end
  for _, projector in ipairs(self.world.projectors) do
    projector.sight = nil
    self:note_link(projector)
  end
end

function Referee:note_boot()
  self.booted_at = core.now()
  self:disturb()
  self:follow_clock()
end

---The engine cannot know which scenes have opened a room, nor what people have done.
---@param is_whole boolean all is lost, and not only some
function Referee:note_lost_state(is_whole)
  for _, room in ipairs(self.world.rooms) do
    for _, period in pairs(room.periods) do period.allowed, period.is_forgotten = period.allowed + 1, true end
  end
  for _, projector in ipairs(self.world.projectors) do
    self:doubt(projector)
    projector.presenter, projector.is_confirmed = nil, nil
    if is_whole and projector.state == "off" then projector.claims = {} end
  end
end

---Somebody runs a room's scene by hand. Call it as the run begins, and as it ends.
---@param room weeks.Room
---@param scene "on"|"off"
function Referee:note_run(room, scene)
  self:follow_clock()
  for name, period in pairs(room.periods) do
    period.is_overruled = period.is_overruled or (name == "off") ~= (scene == "off")
  end
  for _, projector in ipairs(room.projectors) do
    self:doubt(projector)
    projector.presenter = nil
    self:claim(projector, scene)
  end
  room.is_run_by_hand = self.serial
end

---The whole site loses power. Only a projector that was seen lit can tell the engine so.
function Referee:note_site_cut()
  for _, room in ipairs(self.world.rooms) do
    local period, has_witness = room.periods.on, false
    for _, projector in ipairs(room.projectors) do
      has_witness = has_witness or period and projector.is_confirmed and projector.state == "on"
        and projector.confirmed_at > self.disturbed_at and is_reachable(projector) and not projector.lights_itself
        and not claim_after(projector, "off", { period })
    end
    if period then period.has_no_witness = not has_witness end
  end
end

---@return boolean whether all has been calm for long enough to check
function Referee:is_calm()
  return self.world.is_up and core.now() - self.disturbed_at >= facts.CALM_SECONDS
end

function Referee:listen()
  local function projector_on(line) return self.world.projectors[tonumber(line.address:match("projector(%d)"))] end
  known.listen(function(line, name, value)
    if name == "power" and value then self:note_sight(projector_on(line), value, known.of(line).inferred) end
  end)
  events.listen(function(event, line)
    if event.name == "offline" then projector_on(line).sight = nil end
  end)
end

return M
