-- projector.protocol: checks a definition, and makes of it what lines use. docs/protocols.md is the reference.

local check = require("projector.base.check")
local core = require("projector.core")
local errors = require("projector.base.errors")
local names = require("projector.base.names")
local sites = require("projector.site")

local M = {}

local TERMINATOR_BYTES_AT_MOST = 16
local TAKEN_IDS = {
  serial = true, tcp = true, udp = true, emulator = true, sony = true, sdcp = true, mitsubishi = true,
}

-- These mean something on the port of any protocol. The list cannot grow, or a site's protocol could stop loading: an
-- option that the engine gains gives way, on the port, to a protocol's own.
local ENGINE_OPTIONS = {
  model = true, port = true, name = true, tags = true, circuit = true, community = true, password = true, baud = true,
  parity = true, standby = true, poll = true, verify = true, timeout = true, reply_timeout = true, protocol = true,
  speed = true, seed = true, power = true, fault = true,
}

---@type projector.Checker
local function id(value, what)
  if #check.string(value, what) > 32 or not value:find("^%l[%l%d-]*$") then
    errors.raise("bad_value", ('the id %s must be small letters, digits and hyphens, such as "acme"')
      :format(errors.show(value)))
  end
  if TAKEN_IDS[names.fold(value)] then errors.raise("bad_value", ("the id %s is the engine's own"):format(value)) end
  return value
end

---@type projector.Checker
local function frame(value)
  local is_terminator = type(value) == "string" and value ~= "" and #value <= TERMINATOR_BYTES_AT_MOST
  if is_terminator or type(value) == "function" then return value end
  errors.raise("bad_value", 'frame must be a terminator such as "\\r", or a function, not ' .. errors.show(value))
end

---@param name any
---@param default any
---@return { default: any, check: projector.Checker }
local function option(name, default)
  if type(name) ~= "string" or not name:find("^%l[%l%d_]*$") then
    errors.raise("bad_value", ("the option %s needs a name of small letters, and a default, as in unit = 1")
      :format(errors.show(type(name) == "number" and default or name)))
  end
  if ENGINE_OPTIONS[name] then
    errors.raise("bad_value", ("the option %s is the engine's own"):format(name))
  end
  if type(default) == "table" and default[1] then
    local allowed = check.list_of(check.name)(default, "the option " .. name)
    return { default = allowed[1], check = check.one_of(table.unpack(allowed)) }
  end
  local checker = math.type(default) == "integer" and check.integer(-(1 << 31), (1 << 32) - 1)
    or type(default) == "boolean" and check.boolean or type(default) == "string" and check.string
  if checker then return { default = default, check = checker } end
  errors.raise("bad_value", ("the option %s needs a default: text, a whole number, a boolean or a list of words")
    :format(name))
end

local FIELDS = {
  id = id,
  port = check.integer(1, 65535),
  model = check.name,
  options = check.table,
  frame = frame,
  encode = check.callable,
  decode = check.callable,
  greet = check.callable,
}

---@param given any
---@param where? string nil for one of the engine's
---@return projector.Protocol
function M.build(given, where)
  local definition = check.options(check.table(given, "the argument of projector.protocol"), FIELDS, "a protocol")
  for _, field in ipairs({ "id", "frame", "encode", "decode" }) do
    if not definition[field] then errors.raise("bad_value", "a protocol needs " .. field) end
  end
  if definition.model and not definition.port then
    errors.raise("bad_value", ("model is the default for %s://, which needs a port too"):format(definition.id))
  end
  local options = {}
  for _, name in ipairs(names.sorted(definition.options or {})) do
    options[name] = option(name, definition.options[name])
  end
  definition.where = where
  return {
    name = definition.id,
    where = where,
    port = definition.port,
    model = definition.model,
    options = options,
    definition = definition,
    codec = require("projector.protocol.plain"),
    open = function(device_options, line)
      local settings = { password = device_options.password }
      for name, declared in pairs(options) do settings[name] = declared.default end
      for name, value in pairs(device_options.spoken or {}) do settings[name] = value end
      return core.protocol(require("projector.protocol.handlers").new(line, settings))
    end,
  }
end

---@param given projector.ProtocolDefinition
---@return string id
function M.declare(given)
  local site = sites.current()
  local protocol = M.build(given, errors.where() or "the site")
  protocol.site = site
  site:add("protocol", protocol)
  if protocol.model and site:is_loading() then
    site:when_loaded(function() require("projector.model").resolve(protocol.model) end)
  end
  return protocol.name
end

---Runs a file of protocols/ with as much of `projector` as a protocol may use.
---@param name string
---@return projector.Protocol
function M.load_shipped(name)
  local own_api, protocol = setmetatable({}, { __index = require("projector.base.digest") }), nil
  function own_api.protocol(given) protocol = M.build(given) end
  local globals = setmetatable({ projector = own_api }, { __index = _G })
  assert(load(core.built_in_text("protocols/" .. name .. ".lua"), name, "b", globals))()
  return protocol
end

return M
