---@meta
-- luacheck: no unused
-- The module "projector.core.server": an HTTP server that knows no route.
error("this file only describes what is written in C")

local M = {}

---A call about a request that is over does nothing.
---@class projector.core.Server
local Server = {}

---Takes a numeric address, but lets no client in yet.
---@param host string
---@param port integer 0 takes a free one
---@return integer? port
---@return string? problem
function Server:bind(host, port) end

---Lets clients in.
---@return true?
---@return string? problem
function Server:open() end

---Gives the address up. Clients that are in stay.
function Server:unbind() end

---@param id integer of a request that has not been answered
---@param name string
---@return string?
function Server:header(id, name) end

---The client is cut off if a header cannot be added.
---@param id integer
---@param status integer
---@param headers string[] names and values in turn
---@param body? string nil begins a stream
function Server:respond(id, status, headers, body) end

---Adds to a stream. A client that has fallen too far behind is cut off.
---@param id integer
---@param bytes string
function Server:write(id, bytes) end

---Ends a stream once all is written.
---@param id integer
function Server:finish(id) end

---Closes every connection. Its own callbacks cannot do this.
function Server:close() end

---Neither callback may wait. `target` is the path and the query, as they were sent.
---@param on_request fun(server: table, id: integer, method: string, target: string, body: string, peer: string)
---@param on_left fun(id: integer) the client of an unanswered request or of a stream has gone
---@return projector.core.Server?
---@return string? problem
function M.new(on_request, on_left) end

---@param host string
---@return boolean? nil if it is no numeric address
function M.is_loopback(host) end

---Compares in a time that tells nothing of the secret.
---@param guess string
---@param secret string not empty
---@return boolean
function M.is_secret(guess, secret) end

return M
