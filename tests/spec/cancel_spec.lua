local rig = require("support.rig")
local runs = require("projector.scene.runs")
local spec = require("support.spec")

---Cancels `fn` after a second, and returns how long it then took to end.
local function cancel(fn, code)
  local task = projector.spawn(fn)
  projector.sleep(1)
  task:cancel()
  return rig.timed(spec.fails, code or "cancelled", task.join, task)
end

local function for_ever() projector.sleep("1d") end

rig.test("clean-up may wait, and runs innermost first", function()
  local p, order = rig.open("hw50es"), {}
  cancel(function()
    p:set("picture_mute", true)
    local _ <close> = rig.on_close(function(_, failure)
      p:set("picture_mute", false)
      order[#order + 1] = failure.code
    end)
    local _ <close> = rig.on_close(function()
      spec.fails("timeout", projector.timeout, 1, for_ever)
      order[#order + 1] = projector.parallel(function() return "inner" end)
    end)
    for_ever()
  end)
  spec.equal(order, { "inner", "cancelled" })
  spec.equal(p.emulator:peek("picture_mute"), false)
end)

local CATCHERS = {
  pcall = pcall,
  xpcall = function(fn) xpcall(fn, tostring) end,
  resume = function(fn) coroutine.resume(coroutine.create(fn)) end,
  wrap = function(fn) pcall(coroutine.wrap(function() pcall(fn) end)) end,
  iterator = function(fn)
    for _ in coroutine.wrap(fn) do error("it yields nothing") end
  end,
  parallel = function(fn) pcall(projector.parallel, fn) end,
  timeout = function(fn) pcall(projector.timeout, 100, fn) end,
  run = function(fn)
    projector.scene("caught", fn)
    pcall(projector.run, "caught")
  end,
}

for _, name in ipairs(require("projector.base.names").sorted(CATCHERS)) do
  rig.test(name .. " cannot swallow a cancel, and clean-up inside it may wait", function()
    local story = {}
    local seconds = cancel(function()
      CATCHERS[name](function()
        local _ <close> = rig.on_close(function()
          projector.sleep(2)
          story[#story + 1] = "cleaned"
        end)
        for_ever()
      end)
      story[#story + 1] = "went on"
    end)
    spec.equal(story, { "cleaned" })
    spec.between(seconds, 1.999, 2.001)
  end)
end

rig.test("an error in clean-up does not turn a cancel into something that pcall keeps", function()
  cancel(function()
    pcall(function()
      local _ <close> = rig.on_close(function() error("oops") end)
      for_ever()
    end)
    for_ever()
  end)
end)

rig.test("children and grandchildren are cancelled, and end first", function()
  local cleaned = 0
  local function child()
    local _ <close> = rig.on_close(function()
      projector.sleep(3)
      cleaned = cleaned + 1
    end)
    for_ever()
  end
  cancel(function()
    projector.spawn(function() projector.spawn(child) end)
    projector.spawn(child)
    for_ever()
  end)
  spec.equal(cleaned, 2)
end)

rig.test("a second cancel leaves clean-up alone, and clean-up gets 10 s", function()
  local task
  local function stubborn()
    local _ <close> = rig.on_close(function()
      while true do pcall(for_ever) end
    end)
    for_ever()
  end
  task = projector.spawn(stubborn)
  for _ = 1, 2 do
    projector.sleep(1)
    task:cancel()
  end
  local seconds, failure = rig.timed(spec.fails, "limit", task.join, task)
  spec.between(seconds, 8.999, 9.001)
  spec.contains(failure, "clean-up")
  projector.site{ limits = { clean_up = 2 } }
  spec.between(cancel(stubborn, "limit"), 1.999, 2.001)
end)

rig.test("a task may cancel itself", function()
  local task, went_on
  task = projector.spawn(function()
    task:cancel()
    projector.sleep(1)
    went_on = true
  end)
  spec.fails("cancelled", task.join, task)
  spec.equal(went_on, nil)
end)

local function define_show(p)
  projector.scene("inner", function() p:apply({ input = "component", contrast = 7 }) end)
  projector.scene("show", function()
    p:set("power", "on")
    local _ <close> = rig.on_close(function() pcall(p.set, p, "hue", 9) end)
    projector.parallel(function() projector.run("inner") end, function() p:ir("menu", 2) end,
      function() p:wait("contrast", 7) end)
    projector.timeout(200, p.set, p, "power", "off")
  end)
end

-- The moments are just before and after each frame of a run that nobody cancels, but for the endless status reads.
local function moments(open)
  local p = open()
  define_show(p)
  local list, began, log = { 0 }, require("projector.core").now(), p.emulator.log
  projector.run("show")
  for position, frame in ipairs(log) do
    local before, next = log[position - 2], log[position + 2]
    if not (before and next and before.bytes == frame.bytes and next.bytes == frame.bytes) then
      table.move({ math.max(0, frame.time - began - 0.001), frame.time - began + 0.001 }, 1, 2, #list + 1, list)
    end
  end
  return list
end

rig.test_wires("a scene that is cancelled at each step in turn leaves nothing stuck", function(open_wire, wire)
  local function open() return open_wire(wire.model == "hc3800" and "power=off" or "speed=4", { circuit = "show" }) end
  projector.site{ circuits = { show = { gap = 0 } } }
  local list = moments(open)
  spec.between(#list, 40, 250)
  for _, moment in ipairs(list) do
    local p = open()
    define_show(p)
    local task = projector.spawn(projector.run, "show")
    projector.sleep(moment)
    task:cancel()
    local ok, failure = pcall(task.join, task)
    spec.truthy(ok or failure.code == "cancelled", ("at %g: %s"):format(moment, failure))
    spec.equal({ runs.active(), #p.line.lock }, { {}, 0 })
    projector.sleep(1)
    local frames = p.emulator.counts.frames
    projector.sleep(70)
    spec.equal(p.emulator.counts.frames, frames, "frames after the cancel")
    spec.between(p.emulator.presses.menu or 0, 0, 2)
    p:apply({ power = "on", contrast = 3 })
    spec.equal(p.emulator:peek("contrast"), 3)
    rig.put_away()
  end
end, function(wire) return wire.name == "vw85" or wire.name == "hc3800" or wire.name == "vw1100es over SDCP" end)

spec.run()
