---@meta
-- luacheck: no unused
-- The part of "projector.core" that a daemon and other gear stand on.
--
-- `core.stream` also takes these links:
--   { kind = "unix", path = … }           it ends as "no_port", "connection_refused", "permission" or "busy"
--   { kind = "udp", host = …, port = … }  each write, and each `received`, is one datagram
error("this file only describes what is written in C")

---@class projector.core
local core = {}

---Listens on a Unix socket, whose path may be longer than an address holds. A socket on which nobody listens is
---replaced, and no other file is. Closing the listener removes the socket. Each stream buffers up to 16 MiB for a slow
---reader, and ends as "system" beyond that.
---@param on_accept fun(stream: projector.core.Stream)
---@param path string
---@param mode integer such as tonumber("660", 8)
---@param group? string its name
---@return projector.core.Listener? listener
---@return string? problem
function core.listen_unix(on_accept, path, mode, group) end

---@class projector.core.Stream
local Stream = {}

---Closes a started stream once all is written. `closed` follows with "none", or with "silence" if the peer has not
---taken it all in 60 s.
function Stream:finish() end

---@return integer bytes written, but not yet taken by the system
function Stream:unsent() end

---Locks a file, which is made if it is missing, without waiting. The lock lasts until it is closed, also as a
---`<close>` variable, or until the process ends.
---@param path string
---@return {close: fun(self)}? lock
---@return string? problem
---@return boolean? is_held whether the problem is that somebody else has it
function core.lock_file(path) end

---Sends a message such as "READY=1" to systemd's NOTIFY_SOCKET, without waiting.
---@param text string
---@return boolean? sent false if there is no such variable, nil on failure
---@return string? problem
function core.notify(text) end

---@return integer
function core.pid() end

---As far as the system allows. What `projector.exec` starts gets the old limit.
---@return integer limit
function core.raise_descriptor_limit() end

---From now on, a write to standard output or error never waits. It fails while the reader is 512 KiB behind.
---@param stdout file*
---@param stderr file*
function core.spool_output(stdout, stderr) end

---@class projector.core.Bell
local Bell = {}

---Waits for a ring, for at most `seconds` of real time. The virtual clock stands still meanwhile. It may end early.
---@param seconds number
function Bell:wait(seconds) end

---Wakes the tasks that wait now.
function Bell:ring() end

---@return projector.core.Bell
function core.bell() end

---@return number seconds on a monotonic clock that is never virtual
function core.real_now() end

---Raises what a wait would raise here, so that a call can fail before it has begun anything.
function core.check_can_wait() end
