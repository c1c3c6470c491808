-- Tests of the library against emulators. Each runs as a command of its own would: with its own site, output and
-- limits. Afterwards every projector that it opened must be idle, and must have seen no rule broken.

local asks = require("projector.task.ask")
local core = require("projector.core")
local events = require("projector.site.events")
local limits = require("projector.task.limits")
local power = require("projector.device.power")
local sites = require("projector.site")
local spec = require("support.spec")
local tasks = require("projector.task")

local M = {}

local TEST_SECONDS_AT_MOST = 30 * 86400

M.MODELS = { "hw50es", "vw85", "fx50", "vw1000es", "vw1100es", "hc3800" }

---Each way to reach each model. `query` goes on the port.
M.WIRES = {}
for _, model in ipairs(M.MODELS) do
  local has_low_power = model ~= "fx50" and model ~= "hc3800"
  table.insert(M.WIRES, { name = model, model = model, query = "", has_low_power = has_low_power })
  if model:find("^vw1") then
    table.insert(M.WIRES,
      { name = model .. " over SDCP", model = model, query = "&protocol=sdcp", has_low_power = true })
  end
end

local opened = {}

---What the running test has logged, a line each.
M.log = {}

---Opens an emulator. `p.story` gathers its events, and `p.excused` names the rules that the test breaks on purpose.
function M.open(model, query, options)
  local given = { model = model, port = "emulator?" .. (query or "power=on") }
  for name, value in pairs(options or {}) do given[name] = value end
  local p = projector.open(given)
  assert(not p.emulator.log[1], "another test has used this name and port")
  p.story, p.excused = {}, {}
  p.emulator.unit.journal.on_event = function(event) table.insert(p.story, event) end
  opened[#opened + 1] = p
  return p
end

---One field of each event of a kind.
function M.told(p, kind, field)
  local list = {}
  for _, event in ipairs(p.story) do list[#list + 1] = event.kind == kind and event[field] or nil end
  return list
end

---The frames that a projector has heard, in hex with a comma after each.
function M.heard(p)
  local list = {}
  for position, frame in ipairs(p.emulator.log) do list[position] = spec.hex(frame.bytes) .. "," end
  return table.concat(list)
end

---Returns the seconds that `fn` took, and its results.
function M.timed(fn, ...)
  local began = core.now()
  local results = table.pack(fn(...))
  return core.now() - began, table.unpack(results, 1, results.n)
end

---A value for a <close> variable.
function M.on_close(fn)
  return setmetatable({}, { __close = fn })
end

---Runs `fn` as a new command from a person would.
function M.as_person(fn)
  return tasks.start(fn, { name = "a person", context = tasks.derive({ ask = asks.new() }) }):join()
end

local function inspect(p)
  for _, violation in ipairs(p.emulator.violations) do
    if not p.excused[violation.rule] then error(("%s: %s"):format(p.name, violation.text), 0) end
  end
  spec.equal(#p.line.lock, 0, p.name .. ", tasks that hold its lock")
end

---Inspects and closes the projectors that have been opened so far.
function M.put_away()
  local devices = opened
  opened = {}
  for _, p in ipairs(devices) do
    if power.goal(p) then power.goal(p).task:cancel() end
    p:close()
    p.emulator:close()
  end
  for _, p in ipairs(devices) do inspect(p) end
end

function M.test(name, body)
  spec.test(name, function()
    local log, site = {}, sites.new(nil, sites.current())
    local function write(line) log[#log + 1] = line end
    local context = { site = site, output = { out = write, err = write, log = write }, ask = asks.new() }
    M.log = log
    events.set_live(site, true)
    local task = tasks.start(body, { name = name, context = context })
    local has_ended = task:wait(TEST_SECONDS_AT_MOST)
    task:cancel()
    events.set_live(site, false)
    limits.use()
    local is_tidy, untidy = pcall(M.put_away)
    assert(has_ended, "it is stuck")
    if task.failure then error(task.failure, 0) end
    assert(is_tidy, untidy)
    if context.output.has_failed and not log.may_fail then error(table.concat(log, "\n"), 0) end
  end)
end

---Declares a test once for each wire. `body` is given a function like `open` without the model, and the wire.
function M.test_wires(name, body, only)
  for _, wire in ipairs(M.WIRES) do
    if not only or only(wire) then
      M.test(("%s: %s"):format(wire.name, name), function()
        body(function(query, options) return M.open(wire.model, (query or "power=on") .. wire.query, options) end, wire)
      end)
    end
  end
end

return M
