-- A link to other gear that opens when it is needed, and collects what arrives.

local core = require("projector.core")
local errors = require("projector.base.errors")
local sites = require("projector.site")
local tasks = require("projector.task")
local wait = require("projector.task.wait")

local M = {}

M.INBOX_LIMIT = 64 * 1024
local DATAGRAM_COUNT_LIMIT = 256
local OPEN_LIMIT = 256
local POLL_SECONDS = 0.02
local BITS_PER_BYTE = 11

local PROBLEMS = {
  no_port = "there is no such port; `projector ports` lists them",
  not_serial = "this is not a serial port",
  busy = "the port is in use",
  unknown_host = "no such host is known",
  connection_refused = "nothing listens there",
  no_route = "the host does not answer",
  hung_up = "it closed the connection",
  unplugged = "the port has gone away",
}

---@type table<projector.gear.Line, true>
local open_lines = {}

---@class projector.gear.Line
---@field name string
---@field site projector.Site that has described it
---@field link table as projector.core.stream takes it
---@field bell projector.core.Bell rings at every change
---@field inbox string[] each datagram, or else all the bytes as one entry
---@field overflows integer how often the inbox has dropped its oldest bytes
---@field users integer calls under way
---@field connection? {stream: projector.core.Stream, is_open?: boolean, cause?: string, detail?: string}
local Line = {}
Line.__index = Line

---@param code projector.ErrorCode
---@param problem string
---@param fields? table
function Line:fail(code, problem, fields)
  errors.raise(code, ("%s: %s"):format(self.name, problem), fields)
end

---Raises why a connection has ended.
---@param connection table
function Line:fail_for(connection)
  local cause, detail = connection.cause, connection.detail
  if cause == "none" then self:fail("cancelled", "it was closed meanwhile") end
  if cause == "permission" then
    self:fail("denied", "no permission" .. (detail ~= "" and "; add this user to the group " .. detail or ""))
  end
  self:fail(cause == "busy" and "busy" or "unreachable", PROBLEMS[cause] or detail)
end

---@private
function Line:receive(bytes)
  local inbox = self.inbox
  if self.link.kind ~= "udp" then
    bytes = (inbox[1] or "") .. bytes
    if #bytes > M.INBOX_LIMIT then bytes, self.overflows = bytes:sub(-M.INBOX_LIMIT), self.overflows + 1 end
    inbox[1] = bytes
  else
    inbox[#inbox + 1] = bytes
    local size = 0
    for _, datagram in ipairs(inbox) do size = size + #datagram end
    while size > M.INBOX_LIMIT or #inbox > DATAGRAM_COUNT_LIMIT do
      size, self.overflows = size - #table.remove(inbox, 1), self.overflows + 1
    end
  end
  self.bell:ring()
end

---Ends the connection, if there is one. What has arrived can still be read.
---@param cause? string
---@param detail? string
function Line:drop(cause, detail)
  local connection = self.connection
  if not connection then return end
  self.connection, open_lines[self] = nil, nil
  connection.is_open, connection.cause, connection.detail = false, cause or "none", detail
  connection.stream:close()
  self.bell:ring()
end

---A stream that was never closed, by an earlier run or before a reload, must not keep a serial port for good.
---@private
function Line:make_room()
  local path, count = self.link.path and core.real_path(self.link.path), 0
  for other in pairs(open_lines) do
    if path and other.users == 0 and other.link.path and core.real_path(other.link.path) == path then other:drop() end
    count = count + 1
  end
  if count >= OPEN_LIMIT then self:fail("limit", ("%d streams are open already; close some"):format(OPEN_LIMIT)) end
end

---@private
function Line:begin()
  self:make_room()
  local connection = { stream = core.stream(self.link) }
  self.connection, self.inbox, open_lines[self] = connection, {}, true
  connection.stream:start({
    opened = function()
      connection.is_open = true
      self.bell:ring()
    end,
    received = function(bytes) self:receive(bytes) end,
    closed = function(cause, detail) self:drop(cause, detail) end,
  })
  return connection
end

---Opens the link unless it is open. A serial port that is in use is waited for.
---@param deadline number
---@return table connection
function Line:open(deadline)
  local refused
  while true do
    local connection = self.connection or self:begin()
    if not wait.till(self.bell, deadline, function() return connection.is_open ~= nil end) then
      if refused then self:fail_for(refused) end
      self:fail("unreachable", "no connection in the time allowed")
    end
    if connection.is_open then return connection end
    if connection.cause ~= "busy" or core.real_now() + POLL_SECONDS > deadline then self:fail_for(connection) end
    refused = connection
    core.bell():wait(POLL_SECONDS)
  end
end

---Returns when the system has taken all the bytes, and a serial port has had the time to send them.
---@param bytes string
---@param deadline number
---@return table connection
function Line:write(bytes, deadline)
  local connection, is_sent = self:open(deadline), false
  -- What is left of a write that was given up must not go out later.
  local _ <close> = tasks.finally(function()
    if not is_sent and self.connection == connection then self:drop() end
  end)
  local wire_seconds = self.link.baud and #bytes * BITS_PER_BYTE / self.link.baud or 0
  local earliest = core.real_now() + wire_seconds
  if not connection.stream:write(bytes) then
    wait.till(self.bell, deadline, function() return connection.cause end)
    self:fail_for(connection.cause and connection or { cause = "hung_up" })
  end
  while connection.stream:unsent() > 0 do
    if core.real_now() >= deadline then self:fail("timeout", "it does not take what is written") end
    self.bell:wait(POLL_SECONDS)
    if connection.cause then self:fail_for(connection) end
  end
  is_sent = true
  -- Closing a real port blocks for as long as it has bytes to send.
  wait.till(self.bell, math.min(earliest, deadline), function() return connection.cause end)
  if connection.cause then self:fail_for(connection) end
  return connection
end

---Keep the result in a `<close>` variable for as long as a call uses the line.
---@return table
function Line:use()
  core.check_can_wait()
  self.users = self.users + 1
  return tasks.finally(function()
    self.users = self.users - 1
    if self.users == 0 and self.connection and not self.connection.is_open then self:drop() end
  end)
end

---@param name string for messages
---@param link table
---@return projector.gear.Line
function M.new(name, link)
  return setmetatable({
    name = name, site = sites.current(), link = link, bell = core.bell(), inbox = {}, overflows = 0, users = 0,
  }, Line)
end

---Closes the streams that no call is using, of the sites that are over.
---@param is_over fun(site: projector.Site): boolean
function M.drop_unused(is_over)
  for line in pairs(open_lines) do
    if line.users == 0 and is_over(line.site) then line:drop() end
  end
end

return M
