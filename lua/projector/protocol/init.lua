-- The protocols that the engine speaks. Each is loaded when a projector first needs it.

local errors = require("projector.base.errors")
local names = require("projector.base.names")
local sites = require("projector.site")

local M = {}

---How values go on the wire.
---@class projector.Codec
---@field code fun(wire: projector.Wire): string?
---@field reads fun(item: projector.Item): { data?: string, hint?: string }[] one for each exchange of a read
---@field decode fun(item: projector.Item, answers: string[]): any nil if they make no sense
---@field writes fun(item: projector.Item, value: any): string[] the data of each exchange
---@field action fun(item: projector.Item, choice?: projector.Choice, password?: string): string?, string? data, hint
---@field finish? fun(fields: table, wire?: projector.Wire) gives a command's fields their last form
---@field show? fun(answer: string): string for a message; in hex otherwise

---@class projector.Protocol
---@field name string
---@field codec projector.Codec
---@field open fun(options: projector.DeviceOptions, line: projector.Line): projector.core.Protocol
---@field port? integer if it has a scheme of its own, which is its name
---@field by_code? boolean items and keys are numbers, so that those which a table lacks can be reached
---@field key_answer? "sometimes" overrides the model's
---@field is_key? fun(bytes: string): boolean whether a raw request is a remote key
---@field refuses_silently? boolean
---@field mask? fun(frame: string): string hides a secret in a frame, for traces
---@field definition? projector.ProtocolDefinition if it is written in Lua
---@field where? string if a site has declared it
---@field site? projector.Site the one that has declared it
---@field digest? string of that site's files, once it is used
---@field model? string the one that its scheme stands for
---@field options? table<string, { default: any, check: projector.Checker }> its own, which ride on the port
---@field encode? function wraps the definition's
---@field front_end? string the emulator's, where that is not its name

---@type table<string, fun(): projector.Protocol>
local BUILT_IN = {
  mitsubishi = function() return require("projector.protocol.mitsubishi") end,
  sdcp = function() return require("projector.protocol.sdcp") end,
  sony = function() return require("projector.protocol.sony") end,
}
---@type table<string, projector.Protocol|false> the files of protocols/, as they are loaded
local shipped = { adcp = false, escvp = false, pjlink = false }

---A site's protocol hides a shipped one, so that one which is shipped later cannot break the site.
---@param name string
---@return projector.Protocol?
function M.match(name)
  if BUILT_IN[name] then return (BUILT_IN[name]()) end
  local declared = sites.current():find("protocol", name)
  if declared then return declared end
  if shipped[name] == false then shipped[name] = require("projector.protocol.declare").load_shipped(name) end
  return shipped[name]
end

---@param name string
---@return projector.Protocol
function M.find(name)
  local protocol, known = M.match(name), {}
  if protocol then return protocol end
  for _, set in ipairs({ BUILT_IN, shipped }) do
    for id in pairs(set) do known[id] = true end
  end
  for _, declared in ipairs(sites.current():all("protocol")) do known[declared.name] = true end
  errors.raise("bad_value", ("there is no protocol %s; %s")
    :format(errors.show(name), names.advice(name, names.sorted(known))))
end

---The protocol that a model speaks on a port.
---@param model projector.Model
---@param scheme string
---@return projector.Protocol
function M.choose(model, scheme)
  if scheme == "serial" or scheme == "tcp" or scheme == "emulator" then return M.find(model.protocol) end
  if scheme == model.protocol and M.find(scheme).port then return M.find(scheme) end
  local offered = { "tcp://host:port for a serial gateway" }
  for _, name in ipairs(model.network) do
    if name == scheme then return M.find(name) end
    offered[#offered + 1] = name .. "://host"
  end
  errors.raise("bad_value", ("the %s cannot be reached by %s://; use a serial port, or %s")
    :format(model.name, scheme, table.concat(offered, ", or ")))
end

return M
