-- Accidents are contained: endless loops, and memory without end.

local core = require("projector.core")
local rig = require("support.rig")
local spec = require("support.spec")

local function spin()
  while true do local _ = 1 end
end

local function nothing() end

local LOOPS = {
  { "a bare loop", spin },
  { "a loop in pcall", function()
    while true do pcall(spin) end
  end },
  { "a loop in xpcall and its handler", function()
    while true do xpcall(spin, spin) end
  end },
  { "a loop in a coroutine", function()
    while true do coroutine.resume(coroutine.create(spin)) end
  end },
  { "a loop in the reader of load", function()
    while true do load(spin) end
  end },
  { "a loop in a sort", function() table.sort({ 1, 2 }, spin) end },
  { "a loop in clean-up", function()
    local _ <close> = rig.on_close(spin)
    spin()
  end },
  { "a loop of library calls", function(p)
    while true do p:has("contrast", 5) end
  end },
  { "a loop of sleeps that take no time", function()
    while true do projector.sleep(0) end
  end },
  { "a loop of tasks that take no time", function()
    while true do projector.parallel(nothing) end
  end },
  { "a loop of scenes that take no time", function()
    projector.scene("nothing", nothing)
    while true do projector.run("nothing") end
  end },
}

for _, loop in ipairs(LOOPS) do
  rig.test(loop[1] .. " ends with limit", function()
    local p = rig.open("hw50es")
    projector.site{ limits = { compute = "100ms" } }
    projector.scene("runaway", function() loop[2](p) end)
    local began = os.clock()
    local failure = spec.fails("limit", projector.run, "runaway")
    spec.between(os.clock() - began, 0.05, 0.95, "processor time")
    spec.contains(failure, "budgets_spec.lua:", "endless loop")
    spec.contains(failure.traceback, "budgets_spec.lua")
    spec.equal(p:get("contrast"), 50)
  end)
end

local function compute(seconds)
  local began = os.clock()
  while os.clock() < began + seconds do nothing() end
end

rig.test("waiting renews the budget", function()
  local p = rig.open("hw50es")
  projector.site{ limits = { compute = "100ms" } }
  for _, wait in ipairs({
    function() projector.sleep("1ms") end,
    function() p:get("contrast") end,
    function() projector.timeout(5, projector.sleep, 1) end,
  }) do
    for _ = 1, 5 do
      compute(0.04)
      wait()
    end
  end
end)

rig.test("a task that computes for long shares the loop, and can be cancelled", function()
  local task = projector.spawn(spin)
  projector.sleep(0)
  projector.sleep(0) -- By now it has had a slice.
  task:cancel()
  spec.fails("cancelled", task.join, task)
end)

rig.test("one long pause in a callback is no loop", function()
  local text, has_ended = "x", false
  local function pause() return text:find(".-y") end
  repeat
    text = text .. ("x"):rep(#text // 2 + 100)
    local began = os.clock()
    pause()
  until os.clock() > began + 0.15
  local _ <close> = core.after(0, function()
    pause()
    has_ended = true
  end)
  projector.sleep(1)
  spec.truthy(has_ended)
end)

rig.test("a loop that starts tasks ends with limit, and leaves room for others", function()
  projector.scene("breeder", function()
    while true do projector.spawn(projector.sleep, 100) end
  end)
  spec.contains(spec.fails("limit", projector.run, "breeder"), "budgets_spec.lua:", "tasks are under way")
  spec.equal(projector.parallel(function() return 1 end), 1)
end)

local HOGS = {
  { "many small tables", function()
    local hoard = {}
    while true do hoard[#hoard + 1] = { ("x"):rep(1000) } end
  end },
  { "a string that doubles", function()
    local text = "x"
    while true do text = text .. text end
  end },
  { "one huge string", function() return ("x"):rep(1 << 30) end },
}

for _, hog in ipairs(HOGS) do
  rig.test(hog[1] .. " ends with limit, also in pcall", function()
    local p = rig.open("hw50es")
    collectgarbage()
    projector.site{ limits = { memory_mb = 16 } }
    local bystander = projector.spawn(p.set, p, "contrast", 7)
    for _, fn in ipairs({ hog[2], function() pcall(hog[2]) end }) do
      spec.contains(spec.fails("limit", projector.timeout, 5, fn), "memory")
    end
    bystander:join()
    spec.equal(p.emulator:peek("contrast"), 7)
  end)
end

rig.test("endless recursion is an error with its place", function()
  local function deeper() return 1 + deeper() end
  local _, failure = pcall(projector.parallel, deeper)
  spec.contains(failure, "budgets_spec.lua:", "stack overflow")
end)

rig.test("the limits on requests and power can be changed", function()
  projector.site{ limits = { request = 2, silence = 4, power = 6 } }
  local dead, slow = rig.open("fx50", "fault=silent"), rig.open("fx50", "power=off")
  spec.between(rig.timed(spec.fails, "timeout", dead.get, dead, "hue"), 2, 2.1)
  spec.between(rig.timed(spec.fails, "timeout", dead.set, dead, "power", "on"), 4, 5)
  spec.between(rig.timed(spec.fails, "timeout", slow.set, slow, "power", "on"), 6, 6.5)
  spec.contains(spec.fails("bad_value", projector.site, { limits = { comput = 1 } }), "did you mean compute")
end)

spec.run()
