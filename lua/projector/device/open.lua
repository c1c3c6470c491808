-- projector.open, and finding projectors by name or tag. None of it does any I/O.

local Device = require("projector.device")
local check = require("projector.base.check")
local errors = require("projector.base.errors")
local events = require("projector.site.events")
local lines = require("projector.device.line")
local models = require("projector.model")
local names = require("projector.base.names")
local ports = require("projector.base.port")
local protocols = require("projector.protocol")
local secrets = require("projector.base.secrets")
local sites = require("projector.site")

local M = {}

---In the daemon: the live site's projector on a port.
---@type (fun(port: projector.Port): projector.Device?)?
local holder_of

---@param find fun(port: projector.Port): projector.Device?
function M.share_ports(find)
  holder_of = find
end

---@class projector.DeviceOptions
---@field model? string
---@field port string
---@field name? string
---@field tags? string[]
---@field circuit? string
---@field community? string
---@field password? string
---@field baud? integer
---@field parity? "none"|"even"|"odd"
---@field standby? "normal"|"silent"
---@field cool_down? number
---@field wake? { mac: string, address?: string, port?: integer }
---@field poll? number|false
---@field verify? boolean
---@field timeout? number
---@field reply_timeout? number
---@field spoken? table<string, any> the options that are the protocol's
---@field emulator table the options that are the emulator's

-- These never show what they were given.
local function community(value)
  if type(value) == "string" and value:find("^%w%w%w%w$") then return value end
  errors.raise("bad_value", "community must be four letters or digits")
end

local function password(value)
  if type(value) ~= "string" then errors.raise("bad_value", "password must be text, in quotes") end
  secrets.hide(value)
  return value
end

local OPTIONS = {
  model = check.name,
  port = check.any,
  name = check.plain_name,
  tags = check.list_of(check.plain_name),
  circuit = check.plain_name,
  community = community,
  password = password,
  baud = check.baud,
  parity = check.parity,
  standby = check.one_of("normal", "silent"),
  cool_down = check.duration,
  wake = function(value, what) return require("projector.gear.wake").check_target(value, what) end,
  poll = function(value, what) return check.to_boolean(value) ~= false and check.period(value, what) end,
  verify = check.boolean,
  timeout = check.period,
  reply_timeout = check.period,
}
M.OPTIONS = OPTIONS

-- What may ride on the port of an emulator besides, and the emulator's own name for it.
local EMULATOR_OPTIONS = { speed = "speed", seed = "seed", power = "power", fault = "faults" }

---The protocol that a port will be spoken to in, as far as that can be told before its options are checked.
---@param port projector.Port
---@param options projector.DeviceOptions
---@return projector.Protocol?
local function likely_protocol(port, options)
  local named, typed = protocols.match(port.scheme), options.model or port.options.model
  if named or not next(port.options) or not models.match(typed) then return named end
  return protocols.match(models.find(typed).protocol)
end

---@param port projector.Port
---@param options projector.DeviceOptions is completed
local function add_port_options(port, options)
  local checkers, given = {}, {}
  for name, checker in pairs(OPTIONS) do checkers[name] = name ~= "port" and checker or nil end
  for name, value in pairs(port.options) do given[name] = value end
  local protocol = likely_protocol(port, options)
  local spoken = protocol and protocol.options or {}
  for name, option in pairs(spoken) do checkers[name] = option.check end
  options.emulator = {}
  if port.scheme == "emulator" then
    for name in pairs(EMULATOR_OPTIONS) do checkers[name] = check.any end
    checkers.protocol = check.name
    if given.standby == "low_power" then options.emulator.standby, given.standby = given.standby, nil end
  end
  for name, value in pairs(check.options(given, checkers, "the port " .. port.text)) do
    if spoken[name] then
      options.spoken = options.spoken or {}
      options.spoken[name] = value
    elseif EMULATOR_OPTIONS[name] then
      options.emulator[EMULATOR_OPTIONS[name]] = value
    elseif options[name] ~= nil and options[name] ~= value then
      errors.raise("bad_value", ("%s is given twice, on the port and as an option"):format(name))
    else
      options[name] = value
    end
  end
  options.emulator.community = options.community
  options.model = options.model or protocol and protocol.model
end

---@param options projector.DeviceOptions
---@param port projector.Port
---@return projector.Model
---@return projector.Protocol
local function choose(options, port)
  if not options.model and port.scheme ~= "sdcp" then
    errors.raise("bad_value", ('%s needs a model; write model = "hw50es", or MODEL@PORT (see `projector models`)')
      :format(port.text))
  end
  local model = models.find(options.model or require("projector.model.recognise").GENERIC)
  local protocol = protocols.choose(model, port.options.protocol or port.scheme)
  if port.scheme == "tcp" and not port.number then
    errors.raise("bad_value", ("%s needs the gateway's port number, as in %s:4001"):format(port.text, port.text))
  end
  if port.path and not model.serial and not options.baud then
    errors.raise("bad_value", ("the %s has no serial port; use %s://host")
      :format(model.name, model.network[1] or "tcp"))
  end
  return model, protocol
end

---Whoever opens a port of the daemon's site, under any of its names, shares that link and obeys that circuit.
---@param port projector.Port is completed
---@param options projector.DeviceOptions is completed
local function follow_holder(port, options)
  port.path = port.path and sites.locate(port.path)
  local held = holder_of(port)
  if not held then return end
  port.path, options.circuit = held.line.port.path, held.options.circuit or options.circuit
  for _, name in ipairs({ "standby", "cool_down", "wake" }) do options[name] = options[name] or held.options[name] end
end

---@param given any
---@return projector.Device
local function create(given)
  local options = check.options(given, OPTIONS, "projector.open")
  if options.port == nil then
    errors.raise("bad_value", 'projector.open needs a port, such as port = "/dev/ttyUSB0"')
  end
  local port, site = ports.parse(options.port), sites.current()
  add_port_options(port, options)
  if holder_of and not site:is_loading() then follow_holder(port, options) end
  local model, protocol = choose(options, port)
  local line = lines.get(model, protocol, port, options)
  local place = port.scheme == "emulator" and line.address:gsub(" #1$", "") or port.text
  local device = setmetatable({
    name = options.name or options.model and options.model .. "@" .. place or place,
    port = port.text,
    tags = options.tags or {},
    emulator = line.emulator,
    protocol = protocol,
    options = options,
    line = line,
    site = site,
    where = errors.where(),
    watched = {},
  }, Device)
  device:use_model(model)
  if not options.model then require("projector.device.identify").begin(device) end
  -- All that a site file opens is the site's, so that the daemon polls it.
  if options.name or options.tags or site:is_loading() and not site:find("device", device.name) then
    site:add("device", device)
  end
  if options.circuit then site:when_loaded(function() require("projector.device.circuits").check(device) end) end
  if options.poll and events.is_live(site) then require("projector.device.poll").start(device) end
  return device
end

---@param name string
---@return boolean
function M.is_address(name)
  return name:find("@", 1, true) ~= nil or name:find("://", 1, true) ~= nil
end

---@param name string
---@param site projector.Site
local function raise_unknown(name, site)
  if site:tagged(name)[1] then
    errors.raise("bad_value", ("%s is a tag; use projector.group for it"):format(errors.show(name)))
  end
  local known = {}
  for _, device in ipairs(site:all("device")) do
    known[device.name] = true
    for _, tag in ipairs(device.tags) do known[tag] = true end
  end
  local advice = next(known) and names.advice(name, names.sorted(known))
    or "name it in a site file, or write MODEL@PORT, as in hw50es@/dev/ttyUSB0"
  errors.raise("bad_value", ("there is no projector or tag %s; %s"):format(errors.show(name), advice))
end

---@param given projector.DeviceOptions|string options, a name from the site, or MODEL@PORT
---@return projector.Device
function M.open(given)
  if getmetatable(given) == Device then return given end
  if type(given) ~= "string" then return create(check.table(given, "the argument of projector.open")) end
  local site = sites.current()
  local named = site:find("device", given)
  if named and (named.options.name or not M.is_address(given)) then return named end
  if not M.is_address(given) then raise_unknown(given, site) end
  local model, port = given:match("^([^@/]*)@(.*)$")
  return create({ model = model ~= "" and model or nil, port = port or given })
end

---@param name string a projector's name, a tag, or MODEL@PORT
---@return projector.Device[]
---@return boolean is_tag
function M.select(name)
  local site = sites.current()
  local tagged = site:find("device", name) and {} or site:tagged(name)
  if tagged[1] then return tagged, true end
  return { M.open(name) }, false
end

return M
