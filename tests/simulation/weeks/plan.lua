-- A site made up from a seed, and its Lua source under any generation of names.

local M = {}

local KINDS = {
  { model = "hc3800", port = "/dev/projector%d", inputs = { "hdmi", "video" } },
  { model = "hw50es", port = "/dev/projector%d" },
  { model = "hw50es", port = "/dev/projector%d", sleeps = true },
  { model = "epson", port = "/dev/projector%d" },
  { model = "pjlink", port = "pjlink://projector%d.test", inputs = { "digital1", "rgb1" } },
  { model = "sony-adcp", port = "adcp://projector%d.test" },
}
local STYLES = { "sequence", "sequence", "sequence", "function", "data" }

---@class weeks.Projector
---@field number integer
---@field label string in the trace, whatever the site calls it
---@field kind table
---@field poll integer
---@field inputs string[] the scenes', and a presenter's
---@field lights_itself boolean when its mains come back
---@field rooms weeks.Room[]
---@field relay? weeks.Room whose gear switches its mains

---@class weeks.Rule
---@field scene "on"|"talk"
---@field from integer seconds into each day, in UTC
---@field to integer
---@field projectors weeks.Projector[] that it lights

---@class weeks.Room
---@field number integer
---@field label string
---@field style "sequence"|"function"|"data"
---@field projectors weeks.Projector[]
---@field rules weeks.Rule[]
---@field linger? integer

---@param random simulation.Random
---@param list any[]
---@param count integer
local function some(random, list, count)
  local left, chosen = table.move(list, 1, #list, 1, {}), {}
  for position = 1, math.min(count, #list) do chosen[position] = table.remove(left, random:between(1, #left)) end
  return chosen
end

---Whole and half hours, so that rooms often change at the same instant.
---@param random simulation.Random
---@param number integer
---@param projectors weeks.Projector[]
local function make_room(random, number, projectors)
  local room = { number = number, label = "room" .. number, style = random:pick(STYLES) }
  room.projectors = some(random, projectors, random:between(1, 3))
  room.linger = random:pick({ 3600, 3 * 3600, false }) or nil
  local from = random:between(16, 26) * 1800
  local to = from + random:between(1, 14) * 1800
  room.rules = { { scene = "on", from = from, to = to, projectors = room.projectors } }
  if random:between(1, 3) == 1 then
    local begins = math.max(from + 1800, to - random:between(0, 2) * 1800)
    room.rules[2] = { scene = "talk", from = begins, to = begins + random:between(3, 6) * 1800,
      projectors = some(random, room.projectors, random:between(1, 2)) }
  end
  for _, projector in ipairs(room.projectors) do table.insert(projector.rooms, room) end
  return room
end

---@param random simulation.Random
---@return { projectors: weeks.Projector[], rooms: weeks.Room[] }
function M.new(random)
  local plan = { projectors = {}, rooms = {} }
  for number = 1, random:between(2, 5) do
    local kind = random:pick(KINDS)
    plan.projectors[number] = {
      number = number, label = "p" .. number, kind = kind, poll = random:pick({ 15, 30, 40 }), rooms = {},
      inputs = kind.inputs or { "hdmi1", "hdmi2" }, lights_itself = random:between(1, 4) == 1,
    }
  end
  for number = 1, random:between(1, 3) do plan.rooms[number] = make_room(random, number, plan.projectors) end
  for _, projector in ipairs(plan.projectors) do
    local room = not projector.rooms[2] and projector.rooms[1]
    if room and room.style == "sequence" and random:between(1, 3) == 1 then projector.relay = room end
  end
  return plan
end

---@param room weeks.Room
---@param scene "on"|"off"|"talk"
---@param generation integer
---@return string
function M.scene_name(room, scene, generation)
  return ("%s g%d %s"):format(room.label, generation, scene)
end

---@param projectors weeks.Projector[]
---@param format string
local function joined(projectors, format)
  local parts = {}
  for position, projector in ipairs(projectors) do
    parts[position] = format:gsub("$(%a+)", { p = projector.label, input = projector.inputs[1] })
  end
  return table.concat(parts, " ")
end

---@param room weeks.Room
---@return string
function M.describe(room)
  local parts = { room.style, "linger " .. tostring(room.linger) }
  for _, rule in ipairs(room.rules) do
    parts[#parts + 1] = ("%s %s..%s"):format(rule.scene, os.date("!%H:%M", rule.from), os.date("!%H:%M", rule.to))
    for _, each in ipairs(rule.projectors) do
      parts[#parts + 1] = ("%s(%s%s%s)"):format(each.label, each.kind.model, each.kind.sleeps and ", sleeps" or "",
        each.relay and ", on its relay" or "")
    end
  end
  return "is a " .. table.concat(parts, " ")
end

local SCENES = {}

---The mains come first, and so go off last. The players are a request, and the mains a plain function.
---@param room weeks.Room
function SCENES.sequence(room)
  local first, rest = { room.projectors[1] }, { table.unpack(room.projectors, 2) }
  return ([[
    projector.sequence("$room", {
      { on = function() gear($number, "mains", "on") end, off = function() gear($number, "mains", "off") end },
      { on = function() projector.exec{ "players", $number, "on" } projector.sleep(2) end,
        off = function() projector.exec{ "players", $number, "off" } projector.sleep(2) end },
      %s %s gap = 1 })]]):format(joined(first, "$p,"), rest[1] and "{ " .. joined(rest, "$p,") .. " }," or "")
end

SCENES["function"] = function(room)
  return ([[
    projector.scene("$room on", function()
      projector.group{ %s }:set("power", "on")
      %s
    end)
    projector.scene("$room off", function() projector.group{ %s }:set("power", "off") end)]])
    :format(joined(room.projectors, "$p,"), joined(room.projectors, '$p:set("input", "$input")'),
      joined(room.projectors, "$p,"))
end

---@param room weeks.Room
function SCENES.data(room)
  return ('projector.scene("$room on", { %s }) projector.scene("$room off", { %s })'):format(
    joined(room.projectors, '[$p.name] = { power = "on", input = "$input" },'),
    joined(room.projectors, '[$p.name] = { power = "off" },'))
end

---@param plan { projectors: weeks.Projector[], rooms: weeks.Room[] }
---@param generation { projectors: integer, scenes: integer }
---@return string
function M.source(plan, generation)
  local lines = { 'local gear = require("weeks.gear")' }
  for _, projector in ipairs(plan.projectors) do
    lines[#lines + 1] = ('local %s = projector.open{ name = "%s-%d", model = %q, port = %q, poll = %d }')
      :format(projector.label, projector.label, generation.projectors, projector.kind.model,
        projector.kind.port:format(projector.number), projector.poll)
  end
  for _, room in ipairs(plan.rooms) do
    local stem = ("%s g%d"):format(room.label, generation.scenes)
    lines[#lines + 1] = SCENES[room.style](room):gsub("$(%a+)", { room = stem, number = room.number })
    for _, rule in ipairs(room.rules) do
      if rule.scene == "talk" then
        lines[#lines + 1] = ('projector.scene("%s talk", { %s })')
          :format(stem, joined(rule.projectors, '[$p.name] = { power = "on" },'))
      end
      lines[#lines + 1] = ('projector.hours{ from = %q, to = %q, open = "%s %s", close = "%s off", linger = %s }')
        :format(os.date("!%H:%M", rule.from), os.date("!%H:%M", rule.to), stem, rule.scene, stem, room.linger)
    end
  end
  return table.concat(lines, "\n")
end

return M
