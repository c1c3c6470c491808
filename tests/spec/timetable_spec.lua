-- The coming runs, as `next` and the week's chart list them.

local randoms = require("projector.emulator.random")
local site_file = require("projector.site.file")
local spec = require("support.spec")
local times = require("support.times")
local timetable = require("projector.schedule.timetable")
local zone = require("projector.time.zone")

local utc, HOUR, DAY = times.utc, times.HOUR, times.DAY

local function load(source)
  local path = os.tmpname()
  local _ <close> = setmetatable({}, { __close = function() os.remove(path) end })
  assert(assert(io.open(path, "w")):write([[
    for _, name in ipairs({ "on", "talk", "film", "off" }) do projector.scene(name, function() end) end
  ]], source)):close()
  zone.use("UTC")
  return site_file.load(path)
end

local function listed(site, from, count, last)
  local list = {}
  for position, run in ipairs(timetable.coming(site, utc(from), count, last and utc(last))) do
    list[position] = os.date("!%a %H:%M ", run.time) .. run.scene
  end
  return list
end

spec.test("a late talk opens in a room that is open, and the room closes after it", function()
  local site = load([[
    projector.hours{ from = "10:00", to = "18:00", open = "on", close = "off" }
    projector.hours{ days = "Thu", from = "17:30", to = "21:00", open = "talk", close = "off" }
  ]])
  spec.equal(listed(site, "2027-01-07", 5),
    { "Thu 10:00 on", "Thu 17:30 talk", "Thu 21:00 off", "Fri 10:00 on", "Fri 18:00 off" })
end)

spec.test("a scene opens a room once, also if that was before the list begins", function()
  local site = load([[
    projector.hours{ from = "10:00", to = "18:00", open = "on", close = "off" }
    projector.hours{ from = "11:00", to = "12:00", open = "talk", close = "off" }
    projector.hours{ from = "14:00", to = "15:00", open = "talk", close = "off" }
  ]])
  spec.equal(listed(site, "2027-01-07", 3), { "Thu 10:00 on", "Thu 11:00 talk", "Thu 18:00 off" })
  spec.equal(listed(site, "2027-01-07 13:00", 3), { "Thu 18:00 off", "Fri 10:00 on", "Fri 11:00 talk" })
end)

spec.test("runs at one time come as declared, and the same run comes once", function()
  local site = load([[
    projector.schedule{ at = "9:00", scene = "talk" }
    projector.schedule{ at = "9:00", scene = "film", args = { part = 1 } }
    projector.schedule{ at = "9:00", scene = "film", args = { part = 2 } }
    projector.schedule{ at = "Thu 9:00", scene = "talk" }
    projector.hours{ from = "9:00", to = "10:00", open = "on", close = "off" }
  ]])
  spec.equal(listed(site, "2027-01-07", 100, "2027-01-07 10:00"),
    { "Thu 09:00 talk", "Thu 09:00 film", "Thu 09:00 film", "Thu 09:00 on", "Thu 10:00 off" })
end)

spec.test("a room that is closed for years is found, and one that never changes ends the list", function()
  local site = load([[
    projector.hours{ days = "2031-05-06", from = "9:00", to = "10:00", open = "on", close = "off" }
    projector.hours{ from = "00:00", to = "24:00", open = "talk", close = "film" }
  ]])
  spec.equal(listed(site, "2027-01-07", 5), { "Tue 09:00 on", "Tue 10:00 off" })
end)

spec.test("the first runs of many rooms cost no work on the rest of the year", function()
  local site, latest = load([[
    for room = 1, 50 do
      projector.scene("off " .. room, function() end)
      projector.hours{ days = room > 1 and "2020-01-01" or "daily", from = "9:00", to = "17:00", open = "on",
        close = "off " .. room }
    end
  ]]), 0
  for _, opening in ipairs(site.openings) do
    local rule = opening.rules[1]
    local spans = rule.spans
    function rule.spans(_, from, to)
      latest = math.max(latest, to)
      return spans(rule, from, to)
    end
  end
  spec.equal(listed(site, "2027-01-07", 2, "2028-01-07"), { "Thu 09:00 on", "Thu 17:00 off 1" })
  spec.between(latest, utc("2027-01-07"), utc("2027-03-01"))
end)

spec.test("random rooms agree with a walk through the hours", function()
  local random, SCENES, first = randoms.new(1), { "on", "talk", "film" }, utc("2027-01-04")
  for _ = 1, 60 do
    local rules, source = {}, ""
    for position = 1, random:between(1, 5) do
      local days, weekdays = times.weekdays(random)
      local from, length, scene = random:between(0, 23), random:between(1, 23), times.pick(random, SCENES)
      rules[position] = { weekdays = weekdays, from = from, length = length, scene = scene }
      source = source .. ('projector.hours{ days = "%s", from = "%d:00", to = "%d:00", open = "%s", close = "off" }\n')
        :format(days, from, (from + length) % 24, scene)
    end
    local after, last = first + 14 * DAY + random:between(0, 167) * HOUR, first + 28 * DAY
    local expected, found, opened = {}, {}, {}
    for time = first, last, HOUR do
      local is_open, due = false, {}
      for _, rule in ipairs(rules) do
        local began = time - rule.from * HOUR
        if rule.weekdays[times.weekday(began // DAY)] and began % DAY < rule.length * HOUR then
          is_open, due[#due + 1], opened[rule.scene] = true, not opened[rule.scene] and rule.scene or nil, true
        end
      end
      if not is_open and next(opened) then opened, due = {}, { "off" } end
      for _, scene in ipairs(time > after and due or {}) do expected[times.show(time) .. " " .. scene] = 1 end
    end
    for run in timetable.runs(load(source), after, last) do
      local key = times.show(run.time) .. " " .. run.scene
      found[key] = (found[key] or 0) + 1
    end
    spec.equal(found, expected, source)
  end
end)

spec.run()
