-- The state's interface, in memory and on disk alike. tests/e2e/test_state.py has the crashes and the broken disks.

local codec = require("projector.state.codec")
local core = require("projector.core")
local json = require("projector.base.json")
local spec = require("support.spec")
local state = require("projector.state")

local store = projector.store

local function both(name, body)
  spec.test(name .. ", in memory", function()
    state.open(nil)
    body(function() end)
    state.close()
  end)
  spec.test(name .. ", on disk", function()
    local folder = os.tmpname()
    os.remove(folder)
    local _ <close> = setmetatable({}, { __close = function()
      state.close()
      os.remove(folder .. "/state.db")
      os.remove(folder)
    end })
    state.open(folder)
    body(function() state.open(folder) end)
    spec.equal(state.trouble(), nil)
  end)
end

both("values come back as they were", function(restart)
  local every_byte = ""
  for byte = 0, 255 do every_byte = every_byte .. string.char(byte) end
  local values = { true, false, 1, 1.0, 0.1, 1e300, 2.0 ^ 63, -math.huge, math.mininteger, "", every_byte,
    { 1, { x = { [2.5] = false, [true] = "y" } }, [10] = {} } }
  for index, value in ipairs(values) do store.set("key " .. index, value) end
  store.set("odd", { nan = 0 / 0, zero = -0.0, reply = json.decode('[null,{},[]]') })
  restart()
  for index, value in ipairs(values) do
    spec.equal(store.get("key " .. index), value)
    spec.equal(math.type(tonumber(store.get("key " .. index))), math.type(tonumber(value)))
  end
  local odd = store.get("odd")
  spec.truthy(odd.nan ~= odd.nan)
  spec.equal(1 / odd.zero, -math.huge)
  spec.equal(json.encode(odd.reply), "[null,{},[]]")
end)

both("the store holds copies, nil deletes, and records are apart", function(restart)
  local value = { count = 1 }
  store.set("a", value)
  store.set("b", 2)
  spec.equal(state.remember("a", "record"), true)
  value.count, store.get("a").count = 2, 3
  store.set("b", nil)
  restart()
  spec.equal({ store.get("a"), store.get("b"), state.recall("a") }, { { count = 1 }, nil, "record" })
  state.remember("a", nil)
  restart()
  spec.equal(state.recall("a"), nil)
end)

both("tasks that count side by side lose nothing", function()
  local function count()
    for _ = 1, 5 do store.set("n", (store.get("n") or 0) + 1) end
  end
  projector.parallel(count, count, count)
  spec.equal(store.get("n"), 15)
end)

both("the virtual clock stands still for the disk", function()
  local before = core.now()
  local sleeper = projector.spawn(function() projector.sleep("1h") end)
  store.set("a", store.get("a") or 1)
  spec.equal(core.now(), before)
  sleeper:cancel()
end)

both("the history is updated by id, and read newest first", function(restart)
  for id = 1, 6 do
    spec.equal(state.next_run_id(), id)
    state.save_run({ id = id, scene = id % 2 == 0 and "even" or "odd", status = "running" })
  end
  local run = { id = 4, scene = "even", status = "failed", steps = { { text = "on" } }, error = { code = "timeout" } }
  state.save_run(run)
  local function ids(query)
    local list = {}
    for index, found in ipairs(state.runs(query)) do list[index] = found.id end
    return list
  end
  for _ = 1, 2 do
    spec.equal(ids(), { 6, 5, 4, 3, 2, 1 })
    spec.equal(ids({ scene = "even", before = 6, limit = 1 }), { 4 })
    spec.equal({ state.run(4), state.run(7) }, { run })
    restart()
  end
  spec.equal(state.next_run_id(), 7)
end)

both("the history is bounded", function(restart)
  for _ = 1, 5100 do
    local id = state.next_run_id()
    state.save_run({ id = id, scene = "tick", status = "done" })
    if id % 400 == 0 then state.flush() end
  end
  restart()
  spec.equal(state.runs({ before = 102 }), { { id = 101, scene = "tick", status = "done" } })
end)

both("a run that is too large or odd is cut down, not refused", function()
  local steps = {}
  for index = 1, 1000 do steps[index] = { text = ("x"):rep(200), index = index } end
  local failure = select(2, pcall(projector.sleep, "soon"))
  state.save_run({ id = 1, scene = "long", status = "failed", steps = steps, error = failure })
  local run = state.run(1)
  spec.equal({ run.steps[1].index, run.steps[#run.steps].index, #run.steps + run.steps_left_out }, { 1, 1000, 1000 })
  spec.equal(run.error.code, "bad_value")
  local circle = { id = 2, scene = "circle", status = "done", reason = "why" }
  circle.self = circle
  state.save_run(circle)
  spec.equal(state.run(2).reason, "why")
end)

spec.test("what cannot be stored is refused, with its place", function()
  state.open(nil)
  local circle, deep, wide = {}, {}, {}
  circle[1] = circle
  for _ = 1, 40 do deep = { deep } end
  for index = 1, 10001 do wide[index] = index end
  spec.contains(spec.fails("bad_value", store.set, "k", { a = { print } }), '"k".a[1] is a function')
  spec.contains(spec.fails("bad_value", store.set, "k", circle), "contains itself")
  spec.contains(spec.fails("bad_value", store.set, "k", { [{}] = 1 }), "as a key")
  spec.contains(spec.fails("bad_value", store.set, "k", setmetatable({}, {})), "metatable")
  for _, value in ipairs({ deep, wide, ("x"):rep(1 << 20) }) do spec.fails("limit", store.set, "k", value) end
  for _, key in ipairs({ "", "a\0b", ("k"):rep(513), 5 }) do spec.fails("bad_value", store.set, key, 1) end
  spec.equal(store.get("k"), nil)
  local large = ("x"):rep(1000000)
  for index = 1, 16 do store.set("k" .. index, large) end
  spec.fails("limit", store.set, "k17", large)
  store.set("k1", nil)
  store.set("k17", large)
end)

spec.test("damaged bytes decode to nothing, or to a value, and never raise", function()
  local bytes = codec.encode({ 1, -2.5, "three", { a = true, b = json.null } }, "a value")
  for size = 0, #bytes - 1 do spec.equal(codec.decode(bytes:sub(1, size)), nil) end
  for position = 1, #bytes do
    for byte = 0, 255 do codec.decode(bytes:sub(1, position - 1) .. string.char(byte) .. bytes:sub(position + 1)) end
  end
  spec.equal(codec.decode(("{i1;"):rep(100000)), nil)
end)

spec.run()
