-- What PJLink, ADCP and ESC/VP21 must all do against their emulators, on each kind of port.

local core = require("projector.core")
local spec = require("support.spec")

local WAYS = {
  { "pjlink", "" }, { "pjlink", "&password=sesame" }, { "pjlink", "&password=sesame&auth=sha256&class=2" },
  { "sony-adcp", "" }, { "sony-adcp", "&protocol=adcp&password=sesame" },
  { "epson", "" }, { "epson", "&protocol=escvp" },
}
-- The emulator has one lamp. Class 1 has no internal inputs.
local function is_lacking(way, item, value)
  return item.name == "lamp_2_hours" or tostring(value):find("^internal") and not way[2]:find("class=2")
end

local function samples(item)
  if item.kind == "switch" then return { true, false } end
  if item.tolerance then return { 0, 243, 121 } end
  if item.range then return { item.range[1], item.range[2] } end
  local list = {}
  for position, choice in ipairs(item.choices) do list[position] = choice.name end
  return list
end

for _, way in ipairs(WAYS) do
  local function test(name, options, body)
    spec.test(("%s%s: %s"):format(way[1], way[2], name), function()
      local p <close> = projector.open(("%s@emulator?%s%s"):format(way[1], options, way[2]))
      body(p, p.emulator)
      spec.equal(p.emulator.violations, {})
    end)
  end

  test("every item is read, and takes every value", "power=on", function(p, emulator)
    for _, item in ipairs(p.definition.items) do
      if item.kind == "action" then
        for _, choice in ipairs(item.choices) do p:action(item.name, choice.name) end
      elseif item.access == "rw" then
        for _, value in ipairs(samples(item)) do
          if is_lacking(way, item, value) then
            spec.contains(spec.fails("bad_value", p.set, p, item.name, value), "class=2")
          else
            p:set(item.name, value)
            spec.equal({ emulator:peek(item.name), p:get(item.name) }, { value, value }, item.name)
          end
        end
      elseif is_lacking(way, item) then
        spec.fails("rejected", p.get, p, item.name)
      elseif item.kind == "flags" then
        for _, flag in ipairs(item.choices) do
          emulator:poke(item.name, { flag.name })
          spec.equal(p:get("faults"), { flag.name })
        end
        emulator:poke(item.name, {})
      elseif item.kind == "text" and item.name ~= "inputs" then
        emulator:poke(item.name, 'Saal "Süd": 1')
        spec.equal(p:get(item.name), (way[1] ~= "epson") and 'Saal "Süd": 1', item.name)
      else
        spec.truthy(p:get(item.name), item.name)
      end
    end
    for _, key in ipairs(p.definition.keys) do
      if not key.name:find("^power") then p:ir(key.name) end
    end
  end)

  test("the lamp is struck once, and a start waits out the cooling", "power=off", function(p, emulator)
    spec.equal(p:status(), { power = "off", faults = {}, lamp_hours = 1000 })
    spec.contains(spec.fails("not_applicable", p.set, p, "input", "hdmi2"), "switch it on first")
    p:apply({ power = "on", input = "HDMI 2", picture_mute = true })
    spec.equal({ emulator:power(), emulator:peek("picture_mute"), emulator.counts.strikes }, { "on", true, 1 })
    spec.equal(p:status().input, way[1] == "pjlink" and "digital2" or "hdmi2")
    p:set("power", "off", { wait = false })
    projector.sleep(5)
    spec.equal(p:get("power"), "cooling")
    p:set("power", "on")
    spec.equal({ emulator:power(), emulator.counts.strikes }, { "on", 2 })
    p:set("power", "off")
    spec.equal(emulator:power(), "off")
  end)

  test("it is seen to warm up, and a write waits for that", "power=off", function(p, emulator)
    p:set("power", "on", { wait = false })
    projector.sleep(15)
    local asked = core.now()
    spec.equal(p:get("power"), "warming")
    spec.between(core.now() - asked, 0, 1.1)
    p:set("picture_mute", true)
    spec.equal(emulator:peek("picture_mute"), true)
  end)

  test("a lamp error ends the attempts", "fault=lamp_error", function(p, emulator)
    spec.contains(spec.fails("not_applied", p.set, p, "power", "on"), "lamp error")
    spec.equal({ emulator.counts.strikes, p:get("faults") }, { 1, { "lamp" } })
  end)

  test("so do three failed starts", "fault=lamp_fails", function(p, emulator)
    spec.contains(spec.fails("not_applied", p.set, p, "power", "on", { timeout = "20m" }), "3 times")
    spec.equal(emulator.counts.strikes, 3)
  end)

  test("a lost write is found by its read-back", "power=on&fault=lose_writes=2", function(p, emulator)
    p:set("picture_mute", true)
    spec.equal({ emulator:peek("picture_mute"), emulator.counts.lost_writes }, { true, 2 })
    emulator:fault("lose_writes")
    spec.fails("not_applied", p.set, p, "picture_mute", false)
  end)

  test("a snapshot comes back", "power=on", function(p)
    p:set("input", "hdmi2")
    projector.sleep(3)
    local snapshot = p:snapshot()
    p:set("input", "hdmi1")
    p:restore(snapshot)
    spec.equal(p:get("input"), snapshot.input)
  end)

  for _, fault in ipairs({ "noise", "split", "double", "unsolicited", "close_after_reply", "corrupt=1", "silent=1",
    "lose_answers=1", "drop=1", "late=6.5" }) do
    test("it gets the right answers despite " .. fault, "power=on", function(p, emulator)
      for round = 1, 2 do
        emulator:poke("lamp_hours", round)
        emulator:fault(fault)
        p:set("picture_mute", round == 1, { timeout = 30 })
        emulator:fault(fault)
        spec.equal(p:get("lamp_hours", { timeout = 30 }), round)
        spec.equal(p:get("picture_mute"), round == 1)
      end
    end)
  end

  if way[2]:find("password") then
    test("a wrong password is tried once by each call", "fault=wrong_password&standby=silent", function(p, emulator)
      local calls = { { "get", "power" }, { "get", "input" }, { "set", "power", "on" }, { "status" },
        { "wait", "power", "on" }, { "ir", "power_on" } }
      for count, call in ipairs(calls) do
        spec.lacks(spec.fails("denied", p[call[1]], p, table.unpack(call, 2)), "sesame")
        spec.equal(emulator.counts.refused_logins, count, call[1])
      end
      spec.equal(emulator.counts.frames, 0)
    end)

    test("a poll tries a wrong password once an hour", "fault=wrong_password&poll=1", function(p, emulator)
      require("projector.device.poll").start(p)
      projector.sleep("90m")
      spec.equal(emulator.counts.refused_logins, 2)
    end)
  end
end

spec.run()
