-- How to control a projector that has been heard. An AMX beacon names no protocol, and Sonys that speak only ADCP
-- announce themselves like those that speak SDCP. So the control ports are tried: a connection is made, and closed
-- without a byte.

local core = require("projector.core")
local protocols = require("projector.protocol")
local recognise = require("projector.model.recognise")
local tasks = require("projector.task")
local waiting = require("projector.task.waiting")

local M = {}

local KNOCK_SECONDS = 0.5
local MODELS = { adcp = "sony-adcp", escvp = "epson", pjlink = "pjlink" }
local BY_MAKE = { sony = { "sdcp", "adcp", "pjlink" }, epson = { "escvp", "pjlink" } }
local BY_ANY_MAKE = { "pjlink" }
local BY_UNKNOWN_MAKE = { "pjlink", "sdcp", "adcp", "escvp" }

---@param found projector.Found
---@return projector.Model? model if we have its table, and that offers SDCP
local function table_of(found)
  local model = found.product and (found.make or ""):lower():find("^sony") and recognise.find(found.product)
  for _, scheme in ipairs(model and model.network or {}) do
    if scheme == "sdcp" then return model end
  end
end

---@param found projector.Found
---@return string[] schemes the likeliest first
local function candidates(found)
  return BY_MAKE[(found.make or ""):lower():match("^%a*")] or found.make and BY_ANY_MAKE or BY_UNKNOWN_MAKE
end

---@param address string
---@param port integer
---@return boolean
local function is_open(address, port)
  local stream, changed, outcome = core.stream({ kind = "tcp", host = address, port = port }), waiting.condition(), nil
  local _ <close> = tasks.finally(function() stream:close() end)
  local function conclude(result)
    outcome = outcome or result
    changed:notify()
  end
  stream:start({ opened = function() conclude("open") end, closed = function() conclude("closed") end })
  changed:wait(function() return outcome end, KNOCK_SECONDS)
  return outcome == "open"
end

---The scheme that follows from what it has said, if one does.
---@param heard projector.Heard
---@param found projector.Found
---@return string?
function M.evident(heard, found)
  if heard.by.sdap and table_of(found) then return "sdcp" end
  if heard.by.pjlink and candidates(found)[1] == "pjlink" then return "pjlink" end
end

---@param found projector.Found
---@return string? scheme the best whose port is open
function M.knock(found)
  for _, scheme in ipairs(candidates(found)) do
    local protocol = protocols.match(scheme)
    if protocol and is_open(found.address, protocol.port) then return scheme end
  end
end

---Gives `found` its port and its model.
---@param heard projector.Heard
---@param found projector.Found
---@param scheme? string that it has been found to have
function M.complete(heard, found, scheme)
  scheme = scheme or M.evident(heard, found) or heard.by.pjlink and "pjlink"
  found.is_guess = not scheme or nil
  scheme = scheme or candidates(found)[1]
  local model = scheme == "sdcp" and table_of(found)
  found.port, found.model = scheme .. "://" .. found.address, model and model.id or MODELS[scheme]
end

return M
