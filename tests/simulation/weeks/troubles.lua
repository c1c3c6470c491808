-- What goes wrong in a week. Each trouble returns when it is over; some leave something behind that a later one mends.

local asks = require("projector.task.ask")
local core = require("projector.core")
local live = require("projector.schedule.live")
local plans = require("simulation.weeks.plan")
local state = require("projector.state")
local tasks = require("projector.task")
local waiting = require("projector.task.waiting")

local M = {}

---Sleeps, while the referee follows the openings and closings.
---@param world weeks.World
---@param seconds number
function M.pass(world, seconds)
  local ends = core.now() + seconds
  repeat
    waiting.sleep(math.max(1e-6, math.min(ends - core.now(), world.referee:next_change() - core.wall())))
    world.referee:follow_clock()
  until core.now() >= ends
end

---@param world weeks.World
---@param projector weeks.Projector
---@param is_up boolean
local function set_link(world, projector, is_up)
  projector.is_unplugged = not is_up
  world:note(projector.label, is_up and "has its link" or "has no link")
  if is_up then world:handle(projector, "heal", "silent") else world:handle(projector, "fault", "silent") end
  world.referee:note_link(projector)
end

---@param world weeks.World
---@param projector weeks.Projector
local function press(world, projector)
  local way = projector.state == "off" and "on" or "off"
  local before = projector.state
  world:note(projector.label, "a person presses " .. way)
  world:handle(projector, "press", projector.keys[way])
  if projector.state == before then return end
  world.referee:claim(projector, way, "sight")
  if way == "off" then world.referee:allow_gear_if_unseen(projector) end
end

---@param world weeks.World
local function maybe_meddle(world)
  local projector = world.random:pick(world.projectors)
  if world.random:between(1, 3) == 1 and projector.has_mains and projector.state ~= "cooling" then
    press(world, projector)
  end
end

---@param world weeks.World
local function rename(world)
  local kind = world.random:pick({ "projectors", "scenes" })
  world.generation[kind] = world.generation[kind] + 1
  world:note("the site", "renames its " .. kind)
end

---@param world weeks.World
---@param seconds number
---@param meanwhile fun()|nil
local function restart(world, seconds, meanwhile)
  world:halt()
  if meanwhile then meanwhile() end
  M.pass(world, seconds / 2)
  maybe_meddle(world)
  M.pass(world, seconds / 2)
  if world.random:between(1, 8) == 1 then rename(world) end
  world:boot()
end

---@param world weeks.World
local function lose_state(world)
  local is_whole = world.random:between(1, 2) == 1
  world.referee:note_lost_state(is_whole)
  for _, prefix in ipairs({ "room\t", "duty\t", "unit\t" }) do
    for _, key in ipairs(state.keys(prefix)) do
      if is_whole or world.random:between(1, 3) == 1 then
        world:note("the state", "loses " .. key:gsub("\t", " "))
        state.note(key, nil)
      end
    end
  end
end

---@type { name: string, weight: integer, act: fun(world: weeks.World, projector: weeks.Projector) }[]
M.all = {}

---@param name string
---@param weight integer
---@param act fun(world: weeks.World, projector: weeks.Projector)
local function trouble(name, weight, act)
  M.all[#M.all + 1] = { name = name, weight = weight, act = act }
end

trouble("a hand on the remote", 6, function(world, projector)
  if projector.has_mains and projector.state ~= "cooling" then press(world, projector) end
end)

trouble("a command", 5, function(world, projector)
  local device, way = world:device(projector), world.random:pick({ "on", "off" })
  world:note(projector.label, "a command says " .. way)
  world.referee:claim(projector, way, "command")
  local claim = projector.claims[#projector.claims]
  tasks.start(function()
    -- One that does not get through has switched nothing.
    local is_done, failure = pcall(device.set, device, "power", way)
    if not is_done and (failure.code == "timeout" or failure.code == "unreachable") then claim.must_stand = nil end
  end, { name = "a command", context = { site = device.site, ask = asks.new() } })
  M.pass(world, 0.1)
end)

trouble("a scene by hand", 2, function(world)
  local room, scene = world.random:pick(world.rooms), world.random:pick({ "on", "off" })
  world:note(room.label, scene .. " is run by hand")
  world.referee:note_run(room, scene)
  local run = world.engine:start(plans.scene_name(room, scene, world.generation.scenes))
  while not run.finished do M.pass(world, 5) end
  world.referee:note_run(room, scene)
end)

trouble("a presenter", 2, function(world, projector)
  if projector.state ~= "on" or not world.referee:is_calm() or not projector.is_confirmed then return end
  world:note(projector.label, "a presenter chooses another input")
  projector.emulator:poke("input", projector.inputs[2])
  projector.presenter, projector.is_meddled_with = true, true
end)

trouble("link down", 2, function(world, projector)
  set_link(world, projector, false)
end)

trouble("links mended", 5, function(world)
  for _, projector in ipairs(world.projectors) do
    if projector.is_unplugged then set_link(world, projector, true) end
  end
end)

trouble("flapping", 2, function(world, projector)
  for _ = 1, world.random:between(1, 8) do
    set_link(world, projector, false)
    M.pass(world, 1 + world.random:seconds(400))
    set_link(world, projector, true)
    M.pass(world, 1 + world.random:seconds(100))
  end
end)

trouble("a fuse", 3, function(world, projector)
  local is_short = world.random:between(1, 4) == 1
  world.referee:note_loss(projector, is_short)
  projector.is_fused = true
  world:update_mains(projector)
  world.referee:allow_gear({ projector })
  M.pass(world, is_short and world.random:between(1, 20) or 90 + world.random:seconds(3600))
  projector.is_fused = false
  world:update_mains(projector)
end)

trouble("overheating", 1, function(world, projector)
  if projector.state ~= "on" then return end
  world.referee:claim(projector, "off")
  world:handle(projector, "fault", "overheat")
  world.referee:allow_gear_if_unseen(projector)
end)

trouble("power cut", 3, function(world)
  local loses_state = world.random:between(1, 5) == 1
  world.referee:note_site_cut()
  world:halt()
  live.pretend_boot()
  world.is_cut = true
  for _, room in ipairs(world.rooms) do
    if room.players then room.players = "off" end
    -- Some relays fall open, and others stay as they were.
    if room.mains and room.number == 1 then room.mains = "off" end
  end
  for _, projector in ipairs(world.projectors) do
    world.referee:note_loss(projector, false)
    world:update_mains(projector)
  end
  world.referee:allow_gear(world.projectors)
  if loses_state then lose_state(world) end
  M.pass(world, 5 + world.random:seconds(7200))
  world.is_cut = false
  for _, projector in ipairs(world.projectors) do world:update_mains(projector) end
  M.pass(world, world.random:between(1, 60))
  world:boot()
end)

trouble("kill", 4, function(world)
  restart(world, 1 + world.random:seconds(1800))
end)

trouble("state lost", 2, function(world)
  restart(world, 1 + world.random:seconds(600), function() lose_state(world) end)
end)

trouble("reload", 4, function(world)
  if world.random:between(1, 3) > 1 then rename(world) end
  world.engine:reload(world:source())
end)

trouble("clock jump", 2, function(world)
  local jump = (3 + world.random:seconds(86400)) * world.random:pick({ -1, 1 })
  world:note("the clock", ("jumps by %.0f s"):format(jump))
  world.engine:set_clock(core.wall() + jump)
  world.referee:follow_clock()
end)

return M
