-- The connections that scripts share, one for each broker. They are not the daemon's own, so no script's flood can
-- hold up its commands.

local core = require("projector.core")
local options = require("projector.mqtt.options")
local output = require("projector.task.output")
local sessions = require("projector.mqtt.session")
local sites = require("projector.site")

local M = {}

local IDLE_SECONDS = 60

---@class projector.mqtt.Shared
---@field session projector.mqtt.Session
---@field listeners table<string, projector.mqtt.Subscription[]> by filter
---@field package identity string
---@field package users integer
---@field package idle? projector.core.Timer
local Shared = {}
Shared.__index = Shared

---@type table<string, projector.mqtt.Shared>
local open = {}

function Shared:release()
  self.users = self.users - 1
  if self.users > 0 then return end
  local function close()
    open[self.identity] = nil
    self.session:close()
  end
  if self.session.is_up then self.idle = core.after(IDLE_SECONDS, close) else close() end
end

Shared.__close = Shared.release

---@param broker projector.mqtt.Options
---@return projector.mqtt.Shared shared to be released
function M.take(broker)
  local identity = options.identity(broker)
  local shared = open[identity]
  if not shared then
    shared = setmetatable({ identity = identity, users = 0, listeners = {} }, Shared)
    shared.session = sessions.open(broker, { log = function(line)
      -- A call raises its own failure, but nobody waits for a subscription that a site has declared.
      if sites.is_any_running() and next(shared.listeners) then output.log("mqtt, for scripts: " .. line, {}) end
    end })
    open[identity] = shared
  end
  if shared.idle then shared.idle:cancel() end
  shared.users, shared.idle = shared.users + 1, nil
  return shared
end

return M
