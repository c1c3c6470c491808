-- Finds out what is at the end of a serial port, by asking for its power status in one protocol after another.

local calls = require("projector.device.calls")
local commands = require("projector.device.commands")
local lines = require("projector.device.line")
local models = require("projector.model")
local names = require("projector.base.names")
local protocols = require("projector.protocol")
local serial_ports = require("projector.host.serial_ports")
local slots = require("projector.device.slots")
local tasks = require("projector.task")
local values = require("projector.model.values")
local waiting = require("projector.task.waiting")

local M = {}

-- The Mitsubishi, which is the easiest to upset, is asked before it has heard anything foreign. Sony's frame comes
-- last, since it has no line end and so spoils the next command to a projector that reads lines.
local CANDIDATES = { "mitsubishi-hc3800", "epson", "sony-adcp", "sony-generic" }
-- Longer than the gap of any candidate, since each of them may be the one that is listening.
local QUICK_SECONDS = 0.5
local IS_ABOUT_THE_PORT = {
  busy = true, no_port = true, not_serial = true, permission = true, system = true, unplugged = true,
}

---Every serial port, by the name that lasts if it has one.
---@return string[]
function M.all_ports()
  local paths = {}
  for position, port in ipairs(serial_ports.all()) do paths[position] = port.by_id or port.path end
  table.sort(paths)
  return paths
end

---@param device projector.Device as much of one as a call needs
---@return projector.Power? power nil unless this model has answered
---@return projector.Error? failure
local function ask(device)
  local line = device.line
  local item = line.model.item[names.fold(line.model.power.status)]
  local call <close> = calls.new(device, line.reply_seconds + QUICK_SECONDS)
  call:try_once()
  local failure = calls.failure(device, call, call:send(commands.reads(line, item)[1], 1))
  if failure then return nil, failure end
  local status = line.protocol.codec.decode(item, { call:data() })
  return status ~= nil and slots.power_of(line.model.power, values.format(status)) or nil
end

---@param path string
---@param model projector.Model
---@param seconds? number for an answer; the model's own by default
---@return projector.Found? found
---@return string? problem with the port itself
local function try(path, model, seconds)
  local port = { scheme = "serial", text = path, path = path, query = "", options = {} }
  local line = lines.get(model, protocols.find(model.protocol), port, { model = model.id, reply_timeout = seconds })
  local _ <close> = tasks.finally(function() line:release(QUICK_SECONDS) end)
  -- The first try may only have cleared what the other protocols had left in the projector.
  for _ = 1, 2 do
    local power, failure = ask({ name = path, line = line, definition = model, options = {} })
    local cause = failure and failure.cause
    if power then return { port = path, model = model.id, power = power, methods = { "serial" } } end
    if IS_ABOUT_THE_PORT[cause] then return nil, failure.message end
    if cause == "silence" then return nil end
    waiting.sleep(QUICK_SECONDS)
  end
end

---A quick round, which finds most, and then a patient one.
---@param path string
---@return projector.Found? found
---@return string? problem
function M.probe(path)
  for _, seconds in ipairs({ QUICK_SECONDS, false }) do
    for _, id in ipairs(CANDIDATES) do
      if models.match(id) then
        local found, problem = try(path, models.find(id), seconds or nil)
        if found or problem then return found, problem end
      end
    end
  end
end

return M
