local rig = require("support.rig")
local runs = require("projector.scene.runs")
local spec = require("support.spec")

local latest = {}
runs.watch(function(run) latest[run.scene] = run end)

---Asks for a scene of 10 s three times, a second apart. Returns what happened, and what each caller got.
local function ask_thrice(mode)
  local story, began, callers = {}, projector.now(), {}
  local function note(text) story[#story + 1] = ("%s at %.0f"):format(text, projector.now() - began) end
  projector.scene("show", function(args)
    note("start " .. args.n)
    local _ <close> = rig.on_close(function(_, failure)
      if failure then projector.sleep(2) end
      note("end " .. args.n)
    end)
    projector.sleep(10)
    return args.n
  end, { mode = mode })
  for n = 1, 3 do
    callers[n] = function()
      projector.sleep(n - 1)
      local ok, result = pcall(projector.run, "Show", { n = n })
      return ok and result or result.code
    end
  end
  local results = { projector.parallel(table.unpack(callers)) }
  spec.equal(runs.active(), {})
  return table.concat(story, ", "), results
end

rig.test("single, the default, joins the run", function()
  spec.equal({ ask_thrice() }, { "start 1 at 0, end 1 at 10", { 1, 1, 1 } })
end)

rig.test("restart lets the old run clean up first, and skips one that never began", function()
  spec.equal({ ask_thrice("restart") },
    { "start 1 at 0, end 1 at 3, start 3 at 3, end 3 at 13", { "cancelled", "cancelled", 3 } })
end)

rig.test("queued runs in turn", function()
  spec.equal({ ask_thrice("queued") },
    { "start 1 at 0, end 1 at 10, start 2 at 10, end 2 at 20, start 3 at 20, end 3 at 30", { 1, 2, 3 } })
end)

rig.test("parallel runs side by side", function()
  spec.equal({ ask_thrice("parallel") },
    { "start 1 at 0, start 2 at 1, start 3 at 2, end 1 at 10, end 2 at 11, end 3 at 12", { 1, 2, 3 } })
end)

rig.test("a run gets its arguments, and returns all its results", function()
  projector.scene("echo", function(args) return args, nil, 3 end)
  spec.equal({ projector.run("echo") }, { {}, nil, 3 })
  spec.equal(projector.run("echo", { a = 1 }), { a = 1 })
end)

rig.test("a joined run lasts until its last caller is cancelled", function()
  projector.scene("joined", function() projector.sleep(100) end)
  local first, second = projector.spawn(projector.run, "joined"), projector.spawn(projector.run, "joined")
  projector.sleep(1)
  first:cancel()
  projector.sleep(1)
  spec.equal(latest.joined.status, "running")
  second:cancel()
  spec.fails("cancelled", second.join, second)
  spec.equal(latest.joined.status, "cancelled")
end)

rig.test("a run ends only after the tasks that it spawned", function()
  projector.scene("spawner", function() projector.spawn(projector.sleep, 10) end)
  spec.between(rig.timed(projector.run, "spawner"), 9.99, 10.01)
end)

rig.test("a failure reaches the caller, the history and scene_failed", function()
  local p, failed = rig.open("hw50es", "power=off"), {}
  projector.on("scene_failed", function(event) failed[#failed + 1] = event end)
  projector.scene("broken", function()
    projector.log("trying", 1)
    p:set("contrast", 7)
  end)
  local failure = spec.fails("not_applicable", projector.run, "broken")
  spec.contains(failure.where, "scenes_spec.lua")
  projector.sleep(1)
  spec.equal({ #failed, failed[1].scene, failed[1].device, failed[1].error.code },
    { 1, "broken", p.name, "not_applicable" })
  local steps = latest.broken.steps
  spec.equal({ latest.broken.status, steps[1].text, steps[2].text, steps[2].error },
    { "failed", "log: trying 1", p.name .. ": contrast 7", "not_applicable" })
  spec.equal(rig.log, { "trying 1" })
end)

rig.test("a run that is overtaken has not failed", function()
  local p, failures = rig.open("hw50es", "power=off"), 0
  projector.on("scene_failed", function() failures = failures + 1 end)
  projector.scene("lamp", function() p:set("power", "on") end)
  projector.scene("inner", function() projector.sleep(10) end, { mode = "restart" })
  projector.scene("outer", function() projector.run("inner") end)
  projector.spawn(spec.fails, "superseded", projector.run, "lamp")
  projector.spawn(spec.fails, "cancelled", projector.run, "outer")
  projector.sleep(1)
  projector.run("inner")
  p:set("power", "off")
  spec.equal({ latest.lamp.status, latest.outer.status, failures }, { "cancelled", "cancelled", 0 })
end)

rig.test("scenes that would wait for each other, or multiply, are stopped", function()
  for _, mode in ipairs({ "single", "restart", "queued" }) do
    projector.scene("ping", function() projector.run("pong") end, { mode = mode })
    projector.scene("pong", function() projector.run("ping") end)
    spec.contains(spec.fails("bad_value", projector.run, "ping"), "wait for itself")
  end
  projector.scene("rabbit", function() projector.run("rabbit") end, { mode = "parallel" })
  spec.fails("limit", projector.run, "rabbit")
  spec.equal(runs.active(), {})
end)

rig.test("a scene that is defined anew finishes on its old code, and keeps its mode", function()
  local function define(result)
    projector.scene("edited", function()
      projector.sleep(10)
      return result
    end)
  end
  define("old")
  local first = projector.spawn(projector.run, "edited")
  projector.sleep(1)
  define("new")
  spec.equal({ projector.run("edited"), first:join(), projector.run("edited") }, { "old", "old", "new" })
end)

rig.test("a scene as data applies side by side, and a projector's own entry overrides its tag's", function()
  local left = rig.open("hw50es", "power=off", { name = "left", tags = "wall" })
  local right = rig.open("vw85", "power=off", { name = "right", tags = "wall" })
  projector.scene("data", { wall = { power = "on", contrast = 7 }, right = { Contrast = 8 } })
  spec.between(rig.timed(projector.run, "data"), 30, 32)
  spec.equal({ left.emulator:peek("contrast"), right.emulator:peek("contrast") }, { 7, 8 })
  spec.fails("bad_value", projector.scene, "wrong", { wall = { contrast = 101 } })
  spec.contains(spec.fails("bad_value", projector.scene, "wrong", { lfet = {} }), "did you mean left")
end)

rig.test("mistakes in defining and running are told", function()
  projector.scene("movie night", print)
  spec.contains(spec.fails("bad_value", projector.run, "movie nite"), "did you mean movie night")
  spec.contains(spec.fails("bad_value", projector.scene, "x", print, { mode = "queue" }), "did you mean queued")
  spec.contains(spec.fails("bad_value", projector.scene, "x"), "a function or a table")
  spec.fails("bad_value", projector.run, "movie night", 5)
end)

spec.run()
