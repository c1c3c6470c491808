-- The field `mqtt` of projector.site{…}. Checking it connects to nothing.

local check = require("projector.base.check")
local core = require("projector.core")
local errors = require("projector.base.errors")
local outside = require("projector.host.outside")
local ports = require("projector.base.port")
local secrets = require("projector.base.secrets")
local sites = require("projector.site")
local text = require("projector.base.text")
local topics = require("projector.mqtt.topics")

local M = {}

local PORTS = { mqtt = 1883, mqtts = 8883 }
M.FILES = { "ca_file", "cert_file", "key_file" }
local KEEP_ALIVE_SECONDS = 30

---@class projector.mqtt.Options
---@field url string without the user and the password
---@field host string
---@field port integer
---@field uses_tls boolean
---@field user? string
---@field password? string
---@field ca_file? string
---@field cert_file? string
---@field key_file? string
---@field keep_alive integer seconds
---@field home_assistant string|false the prefix of its discovery topics

---Its errors never show the value.
---@type projector.Checker
local function credential(value, what)
  if type(value) == "string" and value ~= "" and #value <= 0xFFFF and not value:find("\0", 1, true) then
    return value
  end
  errors.raise("bad_value", ("the broker's %s must be text in quotes, and not empty"):format(what))
end

---@type projector.Checker
local function keep_alive(value, what)
  return check.integer(5, 3600)(math.ceil(check.duration(value, what)), what .. ", in seconds,")
end

---@type projector.Checker
local function home_assistant(value, what)
  local is_wanted = check.to_boolean(value)
  if is_wanted == nil then return topics.check(value, what) end
  return is_wanted and "homeassistant"
end

local FIELDS = {
  url = credential, user = credential, password = credential, keep_alive = keep_alive,
  ca_file = check.name, cert_file = check.name, key_file = check.name, home_assistant = home_assistant,
}

---@param options table
local function read_url(options)
  local is_stand_in = outside.is_replaced() and options.url:find("^stand%-in%-for%-")
  local url = is_stand_in and "mqtts://" .. options.url or options.url
  local scheme, address = url:match("^(%a+)://(.-)/?$")
  local login, place = (address or ""):match("^(.*)@(.*)$")
  local host, port = ports.split_address(place or address or "")
  scheme = scheme and scheme:lower()
  if not PORTS[scheme] or not host or port == 0 then
    errors.raise("bad_value", "a broker's url looks like mqtt://host, mqtts://host or mqtt://user:password@host:1883")
  end
  if login then
    local user, password = login:match("^([^:]*):(.*)$")
    options.user = options.user or credential(text.percent_decode(user or login), "user")
    options.password = options.password or password and credential(text.percent_decode(password), "password")
  end
  options.host, options.port, options.uses_tls = host, port or PORTS[scheme], scheme == "mqtts"
  options.url = ("%s://%s"):format(scheme, ports.join_address(host, options.port))
end

---@param given any
---@param folder string what relative paths start from
---@return projector.mqtt.Options
function M.read(given, folder)
  if type(given) ~= "table" then errors.raise("bad_value", 'write mqtt = { url = "mqtt://broker.example" }') end
  local options = check.options(given, FIELDS, "mqtt")
  if not options.url then errors.raise("bad_value", 'mqtt needs a url, such as "mqtt://broker.example"') end
  read_url(options)
  if options.password then secrets.hide(options.password) end
  if options.password and not options.user then errors.raise("bad_value", "the broker's password needs a user") end
  if (options.cert_file == nil) ~= (options.key_file == nil) then
    errors.raise("bad_value", "a client certificate needs both cert_file and key_file")
  end
  for _, field in ipairs(M.FILES) do
    local path = options[field]
    if path and not options.uses_tls then errors.raise("bad_value", field .. " needs a url with mqtts://") end
    options[field] = path and (path:find("^/") and path or folder .. "/" .. path)
  end
  options.keep_alive = options.keep_alive or KEEP_ALIVE_SECONDS
  if options.home_assistant == nil then options.home_assistant = home_assistant(true, "") end
  return options
end

---Raises for a file that is missing. One that only the daemon's user may look at passes.
---@param options projector.mqtt.Options
function M.check_files(options)
  for _, field in ipairs(M.FILES) do
    local path = options[field]
    if path and not path:find("/stand-in-for-", 1, true) then
      local kind, problem = core.file_kind(path)
      if kind ~= "file" and problem ~= "Permission denied" then
        errors.raise("bad_value", ("the broker's %s is no file: %s"):format(field, path))
      end
    end
  end
end

---@param given any
---@return projector.mqtt.Options
function M.check(given)
  local site = sites.current()
  local options = M.read(given, site.folder)
  if outside.is_replaced() then M.check_files(options) end
  if site:is_loading() then
    site:when_loaded(function()
      if site.settings.name then return topics.check(topics.of_site(site.settings.name, "status"), "a site's topic") end
      errors.raise("bad_value", 'a site with mqtt needs a name for its topics, as in name = "museum"')
    end)
  end
  return options
end

---@param options projector.mqtt.Options
---@return string identity equal for two that would make the same connection
function M.identity(options)
  local parts = { options.url, options.keep_alive, options.user or "", options.password or "" }
  for _, field in ipairs(M.FILES) do parts[#parts + 1] = options[field] or "" end
  return table.concat(parts, "\0")
end

return M
