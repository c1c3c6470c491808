-- The site of a trial. Each reload draws its polls and the modes of its scenes anew.

---@type simulation.World
local world = require("simulation.world").current
local random, timetable = world.random, world.timetable

local gap = { gap = world.plan.CIRCUIT_GAP_SECONDS }
projector.site{ timezone = "UTC", circuits = { hall = gap, foyer = gap } }

for _, planned in ipairs(world.projectors) do
  projector.open{
    name = planned.name, model = planned.model, port = planned.port, circuit = planned.circuit,
    password = planned.password, poll = random:pick({ 2, 5, 5, 15 }),
  }
end

for _, name in ipairs(world.SHOWS) do
  projector.scene(name, function() world.scenes.improvise(world) end,
    { mode = random:pick({ "single", "restart", "queued", "parallel", "parallel" }) })
end
projector.scene("open", function() world.scenes.switch_all(world, "on") end)
projector.scene("close", function() world.scenes.switch_all(world, "off") end)
projector.scene("chime", timetable.chime)

projector.schedule{ at = ("*:0/%d"):format(timetable.CHIME_SECONDS // 60), scene = "chime" }
if not world.is_calm then projector.schedule{ at = "*:*", scene = random:pick(world.SHOWS) } end

for opens = world.HOURS.from, world.HOURS.to, timetable.PERIOD_SECONDS do
  projector.hours{
    from = os.date("!%R", opens), to = os.date("!%R", opens + timetable.OPEN_SECONDS), open = "open", close = "close",
  }
end

if world.has_mistake then error("a mistake at the end of the file") end
