-- Who may ask: the rules for Origin, Host and the token.

local core = require("projector.core")
local ports = require("projector.base.port")
local servers = require("projector.core.server")

local M = {}

local PENALTY_SECONDS = 1
local GUESSES_AT_ONCE = 8
local CHALLENGE = 'Bearer realm="projector"'
local DEFAULT_PORTS = { http = ":80$", https = ":443$" }

---@type string?
local token

---@type table<string, integer> by address: its wrong tokens whose penalty is running
local guesses = {}

---@param host? string
---@return boolean
local function is_loopback(host)
  local name = host and ports.split_address(host:lower())
  if not name then return false end
  return servers.is_loopback(name) or name:find("^localhost%.?$") ~= nil or name:find("%.localhost%.?$") ~= nil
end

---@param origin string
---@param host? string
---@return boolean
local function is_own(origin, host)
  local scheme, authority = origin:lower():match("^(https?)://(.+)$")
  if not scheme or not host then return false end
  return authority:gsub(DEFAULT_PORTS[scheme], "") == host:lower():gsub(DEFAULT_PORTS[scheme], "")
end

---The penalty runs even if the client hangs up, so neither that nor asking side by side makes guessing faster.
---@param request projector.web.Request
local function penalize(request)
  local peer = request.peer
  guesses[peer] = (guesses[peer] or 0) + 1
  request.body = ""
  core.after(PENALTY_SECONDS, function()
    guesses[peer] = guesses[peer] > 1 and guesses[peer] - 1 or nil
    request:refuse("unauthorized", "the token is wrong", "WWW-Authenticate", CHALLENGE .. ', error="invalid_token"')
  end)
end

---@param request projector.web.Request
---@return boolean
local function has_token(request)
  local scheme, guess = (request:header("Authorization") or ""):match("^(%a+) +(%S.*)$")
  if not scheme or scheme:lower() ~= "bearer" then
    request:refuse("unauthorized", "this needs the site's token, in the header Authorization: Bearer TOKEN",
      "WWW-Authenticate", CHALLENGE)
  elseif guesses[request.peer] == GUESSES_AT_ONCE then
    request:refuse("limit", "too many wrong tokens have come from this address", "Retry-After", "1")
  elseif servers.is_secret(guess:match("^.*%S"), token) then
    return true
  else
    penalize(request)
  end
  return false
end

---Answers a request that may not pass, at once or after a penalty.
---@param request projector.web.Request
---@param is_public? boolean it needs no token
---@return boolean
function M.admits(request, is_public)
  local host, origin = request:header("Host"), request:header("Origin")
  if not token and not is_loopback(host) then
    request:refuse("forbidden", "with no token, the Host must be localhost or a loopback address")
  elseif origin and not is_own(origin, host) then
    request:refuse("forbidden", "the Origin must match the Host; a page from elsewhere cannot use this server")
  elseif is_public then
    return true
  elseif (request:header("Sec-Fetch-Site") or ""):find("%-site$") then -- A foreign <img> sends no Origin.
    request:refuse("forbidden", "a page from elsewhere cannot use this server")
  else
    return not token or has_token(request)
  end
  return false
end

---@param given? string nil if the site has none
function M.use_token(given)
  token = given
end

return M
