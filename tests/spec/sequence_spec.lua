local spec = require("support.spec")

local function bench()
  local self = { log = {}, began = projector.now() }
  function self.gear(name, fails)
    local function switch(direction)
      return function()
        table.insert(self.log, ("%s %s at %.0f"):format(name, direction, projector.now() - self.began))
        if fails == direction then error(name .. " is jammed") end
      end
    end
    return { on = switch("on"), off = switch("off") }
  end
  return self
end

spec.test("steps go on in order and off in reverse, a list together, with the gap between them", function()
  local b, left, right = bench(), projector.open("hw50es@emulator"), projector.open("fx50@emulator")
  projector.sequence("gallery", { b.gear("screen"), { left, right }, b.gear("amplifier"), gap = "2s" })
  projector.run("gallery on")
  spec.equal({ left.emulator:power(), right.emulator:power() }, { "on", "on" })
  b.began = projector.now()
  projector.run("gallery off")
  spec.equal(b.log, { "screen on at 0", "amplifier on at 34", "amplifier off at 0", "screen off at 64" })
  spec.equal({ left.emulator:power(), right.emulator:power() }, { "off", "off" })
end)

spec.test("when steps fail the rest still switch off, and the result names each failure", function()
  local b, lit = bench(), projector.open("hw50es@emulator?power=on")
  local dead = projector.open{ name = "dead", model = "fx50", port = "emulator?fault=silent" }
  projector.sequence("hall", { b.gear("screen"), { lit, dead }, b.gear("amplifier", "off") })
  local failure = spec.fails("script", projector.run, "hall off")
  spec.contains(failure, "2 of 3 failed", "amplifier is jammed (step 3)", "dead: no answer", "(step 2)")
  spec.equal({ #b.log, lit.emulator:power() }, { 2, "off" })
end)

spec.test("switching off stops a switching on that is under way", function()
  local b = bench()
  projector.sequence("stage", { b.gear("screen"), b.gear("amplifier"), gap = 10 })
  local on = projector.spawn(projector.run, "stage on")
  projector.sleep(5)
  projector.run("stage off")
  spec.fails("superseded", on.join, on)
  spec.equal(b.log, { "screen on at 0", "amplifier off at 5", "screen off at 15" })
end)

spec.test("a step that is none is refused with its number", function()
  spec.contains(spec.fails("bad_value", projector.sequence, "x", { bench().gear("a"), 5 }), "step 2 of x")
  spec.contains(spec.fails("bad_value", projector.sequence, "x", { [2] = bench().gear("a") }), "entry 1 is missing")
  spec.contains(spec.fails("bad_value", projector.sequence, "x", { { of = print } }), "did you mean off?")
  spec.contains(spec.fails("bad_value", projector.sequence, "x", { "nobody" }), "nobody")
  spec.contains(spec.fails("bad_value", projector.sequence, "x", { gap = 1 }), "no step")
end)

spec.run()
