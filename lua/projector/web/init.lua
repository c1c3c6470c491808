-- The HTTP API and the panel, as a service of the daemon: a reload keeps, moves or stops the server.

local errors = require("projector.base.errors")
local gate = require("projector.web.gate")
local metrics = require("projector.web.metrics")
local output = require("projector.task.output")
local ports = require("projector.base.port")
local router = require("projector.web.router")
local servers = require("projector.core.server")
local stream = require("projector.web.stream")
local work = require("projector.web.work")

local M = {}

---@class projector.web.Post a server at its address
---@field server projector.core.Server
---@field settings projector.web.Settings
---@field port integer the one that it got

---@type projector.web.Post?
local current

---@param id integer
local function on_left(id)
  stream.leave(id)
  work.leave(id)
end

---@param post projector.web.Post
local function open(post)
  local address, is_open, problem = ports.join_address(post.settings.host, post.port), post.server:open()
  output.log_own(is_open and ("the panel is at http://%s/"):format(address)
    or ("cannot listen on %s: %s"):format(address, problem))
end

local function close()
  if not current then return end
  stream.finish_all()
  work.forget_clients()
  current.server:close()
  current = nil
end

---Takes back the address that was given up for a successor.
local function reopen()
  current.server:bind(current.settings.host, current.port)
  open(current)
end

---@param settings projector.web.Settings
---@return projector.web.Post post that lets no client in yet
---@return boolean has_displaced whether the present one has given up its address for it
local function reserve(settings)
  local server, problem = servers.new(router.serve, on_left)
  if not server then errors.raise("not_applicable", "cannot serve HTTP: " .. problem) end
  local port, refusal = server:bind(settings.host, settings.port)
  -- 0.0.0.0 cannot be had beside 127.0.0.1 on the same port.
  local displaces = not port and current ~= nil and current.port == settings.port
  if displaces then
    current.server:unbind()
    port, refusal = server:bind(settings.host, settings.port)
  end
  if port then return { server = server, settings = settings, port = port }, displaces end
  server:close()
  if displaces then reopen() end
  errors.raise("busy", ("cannot listen on %s: %s; choose another http.listen in the site")
    :format(ports.join_address(settings.host, settings.port), refusal))
end

function M.start()
  metrics.start()
  stream.start()
end

---@param site projector.Site
---@return fun(is_taken: boolean)
function M.prepare(site)
  local settings, before = site.settings.http, current and current.settings
  local stays = settings and before and settings.host == before.host and settings.port == before.port
  local post, has_displaced
  if settings and not stays then post, has_displaced = reserve(settings) end
  return function(is_taken)
    if not is_taken then
      if post then post.server:close() end
      if has_displaced then reopen() end
      return
    end
    gate.use_token(settings and settings.token)
    if stays then
      current.settings = settings
      if settings.token == before.token then stream.tell_of_site() else stream.finish_all() end
      return
    end
    -- A client that came in at the old address must not stay under the new one's rules.
    close()
    current = post
    if post then open(post) end
  end
end

function M.stop()
  work.stop()
  close()
end

return M
