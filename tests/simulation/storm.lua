-- Everything that happens to a site: people who start and cancel scenes, reloads, and faults of every kind.

local asks = require("projector.task.ask")
local calls = require("simulation.calls")
local core = require("projector.core")
local journal = require("simulation.journal")
local live = require("projector.schedule.live")
local runs = require("projector.scene.runs")
local tasks = require("projector.task")
local timetable = require("simulation.timetable")

local M = {}

local JUMPS_AT_MOST, JUMP_SECONDS_AT_MOST = 6, 1800

-- The emulator's own faults that strike a number of times.
local COUNTED = {
  "silent", "lose_answers", "noise", "split", "corrupt", "double", "unsolicited", "drop", "close_after_reply",
  "lose_writes",
}
-- A refusal that blames the line or the moment, in each protocol.
local NAKS = { sony = "F010", mitsubishi = "1", pjlink = "3", adcp = "5", escvp = "1" }

---Each is given the witness of a projector and the generator. It may return what undoes it a while later.
local FAULTS = {}

function FAULTS.counted(witness, random)
  witness.emulator:fault(("%s=%d"):format(random:pick(COUNTED), random:pick({ 1, 1, 1, 2, 3, 5 })))
end

function FAULTS.spell(witness, random)
  local name = random:pick(COUNTED)
  witness.emulator:fault(("%s=%d%%"):format(name, random:between(5, 50)))
  return function() witness.emulator:heal(name) end
end

-- Often just before or just after the time-out.
function FAULTS.late(witness, random)
  local times = random:chance(0.5) and 0.9 + random:fraction() / 5 or random:fraction() * 3
  witness.emulator:fault(("late=%.3f"):format(witness.line.reply_seconds * times + 0.001))
end

function FAULTS.stall(witness, random)
  witness.cable:stall(random:fraction() * 3 * witness.line.reply_seconds)
end

function FAULTS.nak(witness)
  witness.emulator:fault("nak=" .. NAKS[witness.model.protocol])
end

function FAULTS.habit(witness, random)
  local spec = random:pick({ "answer_keys=always", "silent_boot", "light_sleep", "colon_n", "drop_after_off" })
  witness.emulator:fault(spec)
  return function() witness.emulator:heal(spec:match("^[^=]*")) end
end

function FAULTS.mute(witness)
  witness.emulator:fault("mute_connection")
  return function() witness.emulator:heal("mute_connection") end
end

function FAULTS.cut(witness)
  witness.cable.is_cut = true
  return function() witness.cable:mend() end
end

function FAULTS.unplug(witness)
  witness.cable:unplug()
  return function() witness.cable:mend() end
end

function FAULTS.reboot(witness)
  witness:meddle(witness.emulator.set_mains, false)
  return function() witness.emulator:set_mains(true) end
end

function FAULTS.lamp(witness, random)
  witness:meddle(witness.emulator.fault, random:pick({ "lamp_fails=1", "lamp_fails=3", "lamp_error=1", "overheat" }))
end

function FAULTS.refusal(witness)
  witness.emulator:fault("refuse=" .. witness.model.power.status)
  return function() witness.emulator:heal("refuse") end
end

function FAULTS.remote(witness, random)
  witness:meddle(witness.emulator.press, witness.model.power[random:pick({ "on", "on", "off" })])
end

-- Somebody in the menu, so that an old answer is a wrong one.
function FAULTS.menu(witness, random)
  local item = witness.model.item[random:pick({ "input", "contrast", "brightness" })] or witness.model.item.input
  local value = item.range and random:between(table.unpack(item.range)) or random:pick(item.choices).name
  -- PJLink's class 1 question cannot tell of an input of class 2.
  if tostring(value):find("^internal") then value = item.choices[1].name end
  witness:meddle(witness.emulator.poke, item.name, value)
end

local MIX = {}
for _, share in ipairs({
  { "counted", 80 }, { "late", 30 }, { "menu", 30 }, { "stall", 12 }, { "spell", 10 }, { "nak", 10 }, { "habit", 8 },
  { "cut", 4 }, { "unplug", 4 }, { "mute", 2 }, { "remote", 2 }, { "reboot", 1 }, { "lamp", 1 },
  { "refusal", 2 },
}) do
  for _ = 1, share[2] do MIX[#MIX + 1] = share[1] end
end

local Storm = {}
Storm.__index = Storm

function Storm:fault()
  local random = self.random
  local witness, name = random:pick(self.world.witnesses), random:pick(MIX)
  journal.note(witness.name, "fault:", name)
  journal.count("faults: " .. name)
  local undo = FAULTS[name](witness, random)
  if undo then core.after(random:seconds(M.FAULT_SECONDS_AT_MOST), undo) end
end

function Storm:start_show()
  local scene = live.site:find("scene", self.random:pick(self.world.SHOWS))
  local started, run = pcall(runs.start, scene, nil, "a person", { ask = asks.new() })
  if started then run.task:keep() elseif run.code ~= "limit" then error(run, 0) end
end

function Storm:cancel_run()
  local active = runs.active()
  local run = active[1] and self.random:pick(active)
  if run and run.scene ~= "chime" then run.task:cancel() end
end

function Storm:reload()
  journal.count("reloads")
  self.world.has_mistake = self.random:chance(0.2)
  self.world:load()
  self.world.has_mistake = nil
end

function Storm:jump_clock()
  if self.jumps == JUMPS_AT_MOST then return end
  self.jumps = self.jumps + 1
  journal.count("clock jumps")
  timetable.set_clock(core.wall() + self.random:pick({ -1, 1 }) * (3 + self.random:seconds(JUMP_SECONDS_AT_MOST)))
end

M.FAULT_SECONDS_AT_MOST = 60

---What may dog one projector for a whole storm. Each is told when its power changes.
local PLAGUES = {}

function PLAGUES.none() end

-- The time when silence is easiest to take for a standby.
function PLAGUES.silent_cooling(witness, state, random)
  if state ~= "cooling" then return end
  core.after(random:fraction() * 10, function()
    witness.emulator:fault(("%s=%d"):format(random:pick({ "silent", "lose_answers" }), random:between(2, 12)))
  end)
end

function PLAGUES.dead_lamp(witness, state, random)
  if state == "warming" and random:chance(0.9) then witness.emulator:fault("lamp_fails=1") end
end

function PLAGUES.brown_outs(witness, state, random)
  if state ~= "on" then return end
  core.after(10 + random:fraction() * 20, function()
    witness:meddle(witness.emulator.set_mains, false)
    core.after(15 + random:fraction() * 15, function() witness.emulator:set_mains(true) end)
  end)
end

---Keeps a projector on, as a script does that nobody has asked.
local function insist(witness, random, ends)
  while core.now() < ends do
    pcall(calls.make, witness, random, "on")
    projector.sleep(5 + random:seconds(60))
  end
end

---@param world simulation.World
---@param ends number
local function begin_plague(world, ends)
  local random = world.random
  local witness = random:pick(world.witnesses)
  local name = random:pick({ "none", "silent_cooling", "dead_lamp", "brown_outs" })
  journal.note(witness.name, "plague:", name)
  function witness.on_power(state)
    if core.now() < ends - M.FAULT_SECONDS_AT_MOST then PLAGUES[name](witness, state, random) end
  end
  if name ~= "dead_lamp" and name ~= "brown_outs" then return end
  witness.power_share = 0.001
  tasks.start(insist, { name = "a keeper", context = { site = live.site, is_keeper = true } }, witness, random, ends)
end

---Returns when the last fault has been undone.
---@param world simulation.World
---@param seconds number
function M.rage(world, seconds)
  local random, ends = world.random, core.now() + seconds
  local storm = setmetatable({ world = world, random = random, jumps = 0 }, Storm)
  local fury = random:pick({ 0.1, 0.3, 0.6 })
  begin_plague(world, ends)
  while core.now() < ends do
    projector.sleep(random:seconds(4))
    if random:chance(fury) then storm:fault() end
    if random:chance(0.3) then storm:start_show() end
    if random:chance(0.05) then storm:cancel_run() end
    if random:chance(0.003) then storm:reload() end
    if random:chance(0.001) then storm:jump_clock() end
  end
  for _, witness in ipairs(world.witnesses) do witness.emulator:heal() end
  projector.sleep(M.FAULT_SECONDS_AT_MOST)
end

return M
