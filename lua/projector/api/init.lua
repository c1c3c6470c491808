-- The global `projector`. lua/meta/projector.lua describes it for editors, and docs/lua.md for people.
-- A part loads when it is first called, so that a short script pays for nothing else.

local check = require("projector.base.check")
local core = require("projector.core")
local errors = require("projector.base.errors")
local output = require("projector.task.output")
local sites = require("projector.site")
local steps = require("projector.task.steps")
local tasks = require("projector.task")
local waiting = require("projector.task.waiting")

local M = { version = core.version, store = {}, mqtt = {} }

function M.open(...) return require("projector.device.open").open(...) end
function M.discover(...) return require("projector.discover").run(...) end
function M.group(...) return require("projector.device.group").new(...) end
function M.scene(...) require("projector.scene").define(...) end
function M.model(...) return require("projector.api.model").declare(...) end
function M.protocol(...) return require("projector.protocol.declare").declare(...) end
function M.hash(...) return require("projector.base.digest").hash(...) end
function M.random(...) return require("projector.base.digest").random(...) end
function M.site(...) return require("projector.api.settings").declare(...) end
function M.on(...) return require("projector.site.events").on(...) end
function M.sequence(...) return require("projector.scene.sequence").define(...) end
function M.schedule(...) return require("projector.schedule.declare").schedule(...) end
function M.hours(...) return require("projector.schedule.declare").hours(...) end
function M.is_open(...) return require("projector.schedule.declare").is_open(...) end
function M.alerts(...) return require("projector.api.alerts").declare(...) end
function M.store.get(...) return require("projector.state.store").get(...) end
function M.store.set(...) return require("projector.state.store").set(...) end
function M.http(...) return require("projector.gear.http").request(...) end
function M.exec(...) return require("projector.gear.exec").exec(...) end
function M.connect(...) return require("projector.gear.connect").new(...) end
function M.wake(...) return require("projector.gear.wake").send(...) end
function M.mqtt.publish(...) return require("projector.api.mqtt").publish(...) end
function M.mqtt.subscribe(...) return require("projector.api.mqtt").subscribe(...) end
function M.secret(...) return require("projector.gear.secret").read(...) end

for _, call in ipairs({ "get", "set", "ir" }) do
  M[call] = function(target, ...)
    if type(target) == "string" then
      local devices, is_tag = require("projector.device.open").select(target)
      target = is_tag and M.group(devices) or devices[1]
    elseif not require("projector.device.group").is_target(target) then
      target = M.open(target)
    end
    return target[call](target, ...)
  end
end

function M.run(name, args)
  sites.refuse_while_loading("run a scene")
  local scene = require("projector.scene").find(name)
  return require("projector.scene.runs").run(scene, args ~= nil and check.table(args, "a scene's arguments") or nil)
end

function M.sleep(duration)
  sites.refuse_while_loading("sleep")
  local seconds = check.duration(duration, "the argument of projector.sleep")
  local _ <close> = seconds >= 1 and steps.begin(("sleep %g s"):format(seconds)) or nil
  waiting.sleep(seconds)
end

function M.now()
  return core.wall()
end

function M.log(...)
  local line = output.join(" ", ...)
  local _ <close> = tasks.context().run and steps.begin("log: " .. line)
  output.log(line)
end

function M.parallel(...)
  local functions, positions = table.pack(...), {}
  for position = 1, functions.n do
    positions[position] = position
    check.callable(functions[position], ("argument %d of projector.parallel"):format(position))
  end
  local results, failure = tasks.each(positions, function(position) return functions[position]() end)
  if failure then errors.raise_copy(failure) end
  return table.unpack(results, 1, functions.n)
end

function M.timeout(duration, fn, ...)
  return tasks.timeout(check.duration(duration, "a timeout"), check.callable(fn, "what projector.timeout runs"), ...)
end

function M.spawn(fn, ...)
  sites.refuse_while_loading("start a task")
  return tasks.spawn(check.callable(fn, "the argument of projector.spawn"), ...)
end

return M
