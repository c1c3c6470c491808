-- Keys that cross a cancel, a late answer or news of the power.

local rig = require("support.rig")
local spec = require("support.spec")

rig.test("a power key that is cancelled in the queue leaves no trace", function()
  local p = rig.open("hc3800")
  p:get("contrast") -- The gap after it keeps the key waiting.
  spec.fails("timeout", projector.timeout, 0.1, function() p:ir("power_off") end)
  p:set("contrast", 5)
  spec.equal(p.emulator.presses, {})
end)

rig.test("a power key that is cancelled after it has left counts from then", function()
  local p = rig.open("hc3800")
  p:get("contrast")
  spec.fails("timeout", projector.timeout, 0.41, function() p:ir("power_off") end)
  spec.equal(p.line.place.projector:state(), "stopping")
  spec.equal(p.emulator.presses, { power_off = 1 })
end)

rig.test("an Epson that has answered since a cancelled power key is not taken to be at it still", function()
  local p = rig.open("epson", "power=off")
  spec.fails("timeout", projector.timeout, 1, function() p:set("power", "on") end)
  projector.sleep(35)
  spec.equal(p:get("power"), "on")
  p.emulator:fault("slow=2")
  spec.equal(p:get("power"), "on")
end)

rig.test("a key that is never answered waits for an overdue answer, but not for another key", function()
  local p = rig.open("hw50es")
  p.emulator:fault("late=5")
  spec.fails("timeout", p.get, p, "contrast", { timeout = 1 })
  p:ir("menu")
  local frames = p.emulator.counts.frames
  p:ir("down", 3)
  spec.equal(p.emulator.presses, { menu = 1, down = 3 })
  spec.equal(p.emulator.counts.frames, frames + 3)
end)

rig.test("a blind on that has waited for its circuit is dropped if the projector has spoken meanwhile", function()
  local options = { circuit = "crossing" }
  local first, p = rig.open("fx50", "power=off", options), rig.open("hw50es", "power=cooling&fault=silent=2", options)
  local waking = projector.spawn(function() p:set("power", "on") end)
  projector.sleep(6)
  first:set("power", "on", { wait = false })
  projector.sleep(3)
  spec.equal(p:get("power"), "cooling")
  waking:join()
  spec.equal(p.emulator.presses, { power_on = 1 })
end)

rig.test("the second blind on is dropped if the projector has spoken after the first", function()
  local p = rig.open("hw50es", "power=cooling&fault=silent=3")
  local waking = projector.spawn(function() p:set("power", "on") end)
  while p.emulator.counts.frames < 3 do projector.sleep(0.01) end
  spec.equal(p:get("power"), "cooling")
  waking:join()
  spec.equal(p.emulator.presses, { power_on = 1 })
end)

rig.test("it is dropped too if what the projector said crossed the first, and is being asked again", function()
  local p = rig.open("hw50es", "power=cooling&fault=silent=3")
  local waking = projector.spawn(function() p:set("power", "on") end)
  while p.emulator.counts.frames < 3 do projector.sleep(0.01) end
  local reading = projector.spawn(function() return p:get("power") end)
  while p.emulator.counts.frames < 5 do projector.sleep(0.001) end -- A fence, and then the status.
  p.emulator:fault("late=1")
  reading:join()
  waking:join()
  spec.equal(p.emulator.presses, { power_on = 1 })
end)

rig.test("the second blind on is dropped if the projector has answered from an ordinary standby", function()
  local p = rig.open("hw50es", "power=off&fault=silent=2")
  local waking = projector.spawn(function() p:set("power", "on") end)
  while p.emulator.counts.frames < 2 do projector.sleep(0.01) end
  spec.equal(p:get("power"), "off")
  waking:join()
  spec.equal(p.emulator.presses, { power_on = 1 })
end)

rig.test("an off key that meets a lagging status does not make a later off seem done", function()
  local p = projector.open("hw50es@emulator")
  p:ir("power_on")
  p:ir("power_off")
  p:set("power", "off")
  spec.equal({ p.emulator:power(), p.emulator.counts.strikes }, { "off", 1 })
end)

rig.test("a late status from the end of warm-up does not pass a lamp that then fails for lit", function()
  local p = projector.open("hc3800@emulator?fault=lamp_fails=1")
  local starting = projector.spawn(function() p:set("power", "on") end)
  while p.emulator:power() ~= "warming" do projector.sleep(0.001) end
  projector.sleep(9.5)
  p.emulator:fault("late=3.3")
  starting:join()
  spec.equal({ p.emulator:power(), p.emulator.counts.strikes }, { "on", 2 })
end)

rig.test("after a serial link has dropped, the next command waits for the answer that was cut off", function()
  local p = rig.open("hw50es", "power=on&fault=late=2")
  local reading = projector.spawn(function() return p:get("lamp_hours") end)
  projector.sleep(0.5)
  p.emulator:disconnect()
  spec.between(rig.timed(reading.join, reading), 1.5, 1.7)
  spec.equal(p.emulator.counts.dropped, 0)
end)

rig.test("an answer that went with its connection still gets its gap", function()
  local p = rig.open("epson", "power=on&protocol=escvp")
  spec.equal(p:get("power"), "on")
  local switching = projector.spawn(function() p:set("power", "off") end)
  projector.sleep(30)
  p.emulator:fault("mute_connection")
  p.emulator:fault("close_after_reply=1")
  switching:join()
  spec.equal(p.emulator.counts.pacing, 0)
end)

for _, query in ipairs({ "", "&protocol=sdcp" }) do
  rig.test("the emulator expects nobody to wait for the late refusal of a key" .. query, function()
    local p = rig.open("vw1000es", "power=on&fault=nak=F010&fault=late=1" .. query)
    p:ir("menu")
    spec.equal(p:get("lamp_hours"), 1000)
    spec.equal(p.emulator.counts.pacing, 0)
  end)
end

spec.run()
