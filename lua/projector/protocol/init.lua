-- The protocols that the engine speaks. Each is loaded when a projector first needs it.

local errors = require("projector.errors")
local names = require("projector.names")

local M = {}

---How values go on the wire.
---@class projector.Codec
---@field code fun(wire: projector.Wire): string?
---@field reads fun(item: projector.Item): { data?: string, hint?: string }[] one for each exchange of a read
---@field decode fun(item: projector.Item, answers: string[]): any nil if they make no sense
---@field writes fun(item: projector.Item, value: any): string[] the data of each exchange
---@field action fun(item: projector.Item, choice?: projector.Choice, password?: string): string?, string? data, hint

---@class projector.Protocol
---@field name string
---@field codec projector.Codec
---@field open fun(options: projector.DeviceOptions): projector.core.Protocol
---@field port? integer if it has a scheme of its own, which is its name
---@field by_code? boolean items and keys are numbers, so that those which a table lacks can be reached
---@field key_answer? "sometimes" overrides the model's
---@field is_key? fun(bytes: string): boolean whether a raw request is a remote key
---@field refuses_silently? boolean
---@field mask? fun(frame: string): string hides a secret in a frame, for traces

local BUILT_IN = { mitsubishi = true, sdcp = true, sony = true }

---@param name string
---@return projector.Protocol?
function M.match(name)
  return BUILT_IN[name] and require("projector.protocol." .. name) or nil
end

---@param name string
---@return projector.Protocol
function M.find(name)
  return M.match(name) or errors.raise("bad_value", ("there is no protocol %s; %s")
    :format(errors.show(name), names.advice(name, names.sorted(BUILT_IN))))
end

---The protocol that a model speaks on a port.
---@param model projector.Model
---@param scheme string
---@return projector.Protocol
function M.choose(model, scheme)
  if scheme == "serial" or scheme == "tcp" or scheme == "emulator" then return M.find(model.protocol) end
  local offered = { "tcp://host:port for a serial gateway" }
  for _, name in ipairs(model.network) do
    if name == scheme then return M.find(name) end
    offered[#offered + 1] = name .. "://host"
  end
  errors.raise("bad_value", ("the %s cannot be reached by %s://; use a serial port, or %s")
    :format(model.name, scheme, table.concat(offered, ", or ")))
end

return M
