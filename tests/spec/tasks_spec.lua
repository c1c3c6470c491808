-- parallel, timeout, spawn and the clock.

local rig = require("support.rig")
local spec = require("support.spec")

local function after(seconds, fn, ...)
  local arguments = table.pack(...)
  return function()
    projector.sleep(seconds)
    return fn(table.unpack(arguments, 1, arguments.n))
  end
end

local function same(...) return ... end

rig.test("sleep, now, os.time and os.date follow one clock", function()
  local began = projector.now()
  projector.sleep("1h30m")
  spec.between(projector.now() - began, 5399.999, 5400.001)
  spec.equal(os.time(), math.floor(projector.now()))
  spec.equal(os.date("!%c"), os.date("!%c", projector.now()))
  spec.fails("bad_value", projector.sleep, -1)
end)

rig.test("parallel takes as long as its slowest, and returns results in order", function()
  local seconds, a, b, c = rig.timed(projector.parallel, after(3, same, "a"), after(1, same), after(2, same, false))
  spec.between(seconds, 2.999, 3.001)
  spec.equal({ a, b, c }, { "a", nil, false })
  spec.equal(select("#", projector.parallel()), 0)
  spec.contains(spec.fails("bad_value", projector.parallel, print, nil), "argument 2")
end)

rig.test("parallel runs all to their end before it raises", function()
  local failure = spec.fails("script", projector.parallel, function() error("first") end, after(5, same, "done"))
  spec.equal({ failure.message, failure.results[2] }, { "first", "done" })
  spec.contains(failure.where, "tasks_spec.lua")
  failure = spec.fails("bad_value", projector.parallel, after(1, projector.sleep, "x"), after(0, error, "second"))
  spec.contains(failure, "2 of 2 failed", "duration", "second")
end)

rig.test("timeout passes results and errors on, and raises at its deadline", function()
  spec.equal({ projector.timeout(5, after(1, same, 1, nil, 3)) }, { 1, nil, 3 })
  local own = {}
  spec.truthy(select(2, pcall(projector.timeout, 5, error, own)) == own)
  local seconds, failure = rig.timed(spec.fails, "timeout", projector.timeout, "1.5s", after(9, same))
  spec.between(seconds, 1.499, 1.501)
  spec.contains(failure, "1.5 s")
end)

rig.test("an inner timeout can be caught, and an outer one cannot", function()
  local caught = 0
  spec.fails("timeout", projector.timeout, 10, function()
    while true do
      pcall(projector.timeout, 3, projector.sleep, 100)
      caught = caught + 1
    end
  end)
  spec.equal(caught, 3)
end)

rig.test("spawn runs beside its parent, and join gives its results as often as asked", function()
  local task = projector.spawn(after(5, same, 1, 2))
  projector.sleep(3)
  spec.between(rig.timed(task.join, task), 1.999, 2.001)
  task:cancel()
  spec.equal({ task:join() }, { 1, 2 })
end)

rig.test("a task that is cancelled before it begins never runs", function()
  local has_run = false
  local task = projector.spawn(function() has_run = true end)
  task:cancel()
  spec.fails("cancelled", task.join, task)
  spec.equal(has_run, false)
end)

rig.test("a failure that nobody joins fails the run, and one that is joined does not", function()
  projector.scene("careless", function(args)
    local task = projector.spawn(error, "lost?")
    projector.sleep(1)
    if args.joins then pcall(task.join, task) end
  end)
  spec.contains(select(2, pcall(projector.run, "careless")), "lost?")
  projector.run("careless", { joins = true })
end)

rig.test("a task that fails cancels its children, and one that returns leaves them running", function()
  local orphan, survivor
  pcall(projector.timeout, 5, function()
    orphan = projector.spawn(projector.sleep, 100)
    error("failed")
  end)
  projector.timeout(5, function() survivor = projector.spawn(after(100, same, "alive")) end)
  spec.fails("cancelled", orphan.join, orphan)
  spec.equal(survivor:join(), "alive")
end)

rig.test("a task cannot join itself", function()
  local task
  task = projector.spawn(function() task:join() end)
  spec.contains(spec.fails("bad_value", task.join, task), "itself")
end)

rig.test("join and cancel say when their colon is missing", function()
  local task = projector.spawn(same)
  spec.contains(spec.fails("bad_value", task.join), "with a colon")
  spec.contains(spec.fails("bad_value", task.cancel), "with a colon")
end)

rig.test("a misspelt call is told the likely name", function()
  local p = rig.open("fx50")
  spec.contains(spec.fails("script", projector.parallel, function() p:aply({}) end), "did you mean apply")
  spec.contains(spec.fails("script", projector.parallel, function() projector.slep(1) end), "did you mean sleep")
end)

rig.test("waiting works in pcall, iterators, metamethods and a script's own coroutines", function()
  local p = rig.open("hw50es")
  spec.equal({ pcall(p.get, p, "contrast") }, { true, 50 })
  spec.equal({ xpcall(p.get, print, p, "contrast") }, { true, 50 })
  spec.equal(setmetatable({}, { __index = function(_, item) return p:get(item) end }).hue, 50)
  local function readings(...)
    local items = { ... }
    return coroutine.wrap(function()
      for _, item in ipairs(items) do coroutine.yield(item, p:get(item)) end
    end)
  end
  local outer = coroutine.create(function(extra)
    for item, value in readings("hue", "lamp_hours") do extra = coroutine.yield(item, value + extra) end
    return "end"
  end)
  spec.equal({ coroutine.resume(outer, 1) }, { true, "hue", 51 })
  spec.equal({ coroutine.resume(outer, 2) }, { true, "lamp_hours", 1002 })
  spec.equal({ coroutine.resume(outer) }, { true, "end" })
  spec.equal(coroutine.status(outer), "dead")
end)

rig.test("a coroutine that is waiting cannot be resumed or closed by another task", function()
  local thread = coroutine.create(after(5, same, "done"))
  local owner = projector.spawn(coroutine.resume, thread)
  projector.sleep(1)
  spec.equal({ coroutine.status(thread), (coroutine.resume(thread)), (pcall(coroutine.close, thread)) },
    { "normal", false, false })
  spec.equal({ owner:join() }, { true, "done" })
end)

rig.test("coroutines that close each other too deeply give an error", function()
  local last
  for _ = 1, 50000 do
    local before = last
    last = coroutine.create(function()
      local _ <close> = before and rig.on_close(function() assert(coroutine.close(before)) end)
      coroutine.yield()
    end)
    coroutine.resume(last)
  end
  spec.contains(select(2, coroutine.close(last)), "stack overflow")
end)

rig.test("where Lua cannot wait, the error says so and the projector stays usable", function()
  local p = rig.open("hw50es")
  for _, wait in ipairs({ function() p:set("hue", 1) end, coroutine.wrap(function() p:get("hue") end) }) do
    spec.contains(select(2, pcall(table.sort, { 1, 2 }, wait)), "cannot wait here")
  end
  spec.contains(select(2, pcall(coroutine.yield)), "outside a coroutine")
  p:set("hue", 2)
  spec.equal(rig.told(p, "set", "value"), { 2 })
end)

spec.test("to a script, its task is the main coroutine", function()
  local function look() return { select(2, coroutine.running()), coroutine.isyieldable() } end
  spec.equal(projector.spawn(look):join(), { true, false })
  spec.equal(coroutine.wrap(look)(), { false, true })
end)

spec.run()
