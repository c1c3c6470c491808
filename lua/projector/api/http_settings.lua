-- projector.site{ http = … }. Checking it opens no socket.

local check = require("projector.base.check")
local errors = require("projector.base.errors")
local ports = require("projector.base.port")
local secrets = require("projector.base.secrets")
local servers = require("projector.core.server")

local M = {}

local DEFAULT_HOST, DEFAULT_PORT = "127.0.0.1", 8080
local TOKEN_BYTES_AT_MOST = 1024

---@class projector.web.Settings
---@field host string numeric
---@field port integer
---@field token? string

---@type projector.Checker
local function listen(value)
  local text = math.type(value) == "integer" and tostring(value) or value
  local host, port
  if type(text) == "string" then
    host, port = ports.split_address(text:find("^%d+$") and DEFAULT_HOST .. ":" .. text or text)
  end
  if host and host:lower() == "localhost" then host = DEFAULT_HOST end
  if not host or servers.is_loopback(host) == nil then
    errors.raise("bad_value", ('listen must be a numeric address and a port, such as "127.0.0.1:8080" for this '
      .. 'machine or "0.0.0.0:8080" for the network, not %s'):format(errors.show(value)))
  end
  return { host = host, port = port or DEFAULT_PORT }
end

---It never shows what it was given.
---@type projector.Checker
local function token(value)
  if type(value) ~= "string" or #value > TOKEN_BYTES_AT_MOST or not value:find("^[!-~][ -~]*$") or value:find(" $") then
    errors.raise("bad_value", ("token must be 1 to %d printable ASCII characters, with no space at either end")
      :format(TOKEN_BYTES_AT_MOST))
  end
  secrets.hide(value)
  return value
end

---@param value any
---@param what string
---@return projector.web.Settings
function M.check(value, what)
  local given = check.options(value, { listen = listen, token = token }, what)
  local settings = given.listen or listen(DEFAULT_PORT)
  settings.token = given.token
  if not settings.token and not servers.is_loopback(settings.host) then
    errors.raise("bad_value", ("%s is open to the network, so http needs a token: "
      .. 'add token = projector.secret("PANEL_TOKEN")'):format(ports.join_address(settings.host, settings.port)))
  end
  return settings
end

return M
