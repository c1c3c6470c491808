---@meta projector.core
-- What the engine's C offers to its own Lua. It is internal, and may change with any release.
-- Times are in seconds. A callback comes from the loop, and cannot wait.
-- luacheck: no unused

error("this file only describes a module that is written in C")

---@class projector.core
---@field version string
local core = {}

-- The clock

---@return number seconds by the monotonic clock
function core.now() end

---@return integer nanoseconds of the same clock
function core.now_ns() end

---@return number seconds since 1970
function core.wall() end

---strftime.
---@param format string
---@param seconds integer
---@param is_utc? boolean
---@return string
---@return boolean is_summer
function core.format_time(format, seconds, is_utc) end

---mktime.
---@param year integer
---@param month integer
---@param day integer
---@param hour integer
---@param minute integer
---@param second integer
---@param is_summer? boolean
---@return integer seconds
function core.make_time(year, month, day, hour, minute, second, is_summer) end

---Closing one cancels it.
---@class projector.core.Timer
local Timer = {}

function Timer:cancel() end

---@param seconds number
---@param callback fun()
---@return projector.core.Timer
function core.after(seconds, callback) end

---Switches for good to the clock that jumps to the next timer whenever nothing else is left to do.
---@param wall? number sets its wall clock
function core.use_virtual_clock(wall) end

---@return boolean
function core.is_virtual() end

-- Tasks

---@class projector.core.Task
local Task = {}

---Ends its `wait`. Does nothing to a task that is not waiting.
function Task:wake() end

---Raises `failure` in the task, past any pcall.
---@param failure any
---@param is_doomed? boolean it is raised again in the clean-up
function Task:interrupt(failure, is_doomed) end

---The task begins on a later turn of the loop.
---@param fn fun()
---@param owner any what `current` returns
---@param name string for the watchdog
---@return projector.core.Task
function core.start_task(fn, owner, name) end

---@return projector.Task? owner of the running task; nil in a callback
function core.current() end

---@param seconds? number for ever by default
---@return boolean was_woken false if the time ran out
function core.wait(seconds) end

---Lua's own xpcall, which also catches a cancellation or a spent budget.
---@param fn function
---@param handler fun(thrown: any): any
---@param ... any
---@return boolean ok
---@return any ...
function core.catch_all(fn, handler, ...) end

---@param compute_seconds number without waiting
---@param memory_bytes integer
---@param make_error fun(kind: "memory"|"compute"|"callback"): any
function core.set_limits(compute_seconds, memory_bytes, make_error) end

---@return boolean whether memory was last refused by the system, and not for the limit
function core.lacks_memory() end

-- Links

---@alias projector.core.Link
---| { kind: "serial", path: string, baud: integer, parity: "none"|"even"|"odd" }
---| { kind: "tcp", host: string, port: integer }
---| { kind: "memory", listener: projector.core.Listener }

---@class projector.core.StreamHandlers
---@field opened? fun()
---@field received? fun(bytes: string)
---@field closed? fun(cause: string, detail: string) also when it does not open; not after `close`

---A bare link, with no queue.
---@class projector.core.Stream
local Stream = {}

---Opens the link, unless it is open already.
---@param handlers projector.core.StreamHandlers
function Stream:start(handlers) end

---@param bytes string
---@return boolean was_taken
function Stream:write(bytes) end

function Stream:close() end

---Does no I/O.
---@param link projector.core.Link
---@return projector.core.Stream
function core.stream(link) end

---The near end of a new pseudo-terminal.
---@return projector.core.Stream? stream
---@return string name of the far end, or why there is none
function core.terminal() end

---@class projector.core.Listener
local Listener = {}

function Listener:close() end

---@param on_accept fun(stream: projector.core.Stream)
---@param host? string a numeric address; without one, it listens in memory
---@param port? integer 0 picks a free one
---@return projector.core.Listener? listener
---@return integer|string|nil port or why it cannot listen
function core.listen(on_accept, host, port) end

-- Protocols and queues

---@class projector.core.Command

---@class projector.core.CommandFields
---@field operation "get"|"set"|"key"|"action"|"raw"
---@field code? string
---@field data? string
---@field hint? string the shape that an answer must have
---@field label? string for traces
---@field timeout? number of one exchange
---@field gap? number the quiet after it
---@field repeatable? boolean
---@field optional? boolean it may get no answer
---@field unfenced? boolean it goes out even while an answer is owed, and nothing counts as its own
---@field patient? boolean though unfenced, it waits for a fence while an answer is overdue
---@field secret? boolean traces do not show its bytes

---@class projector.core.Protocol
local Protocol = {}

---@param fields projector.core.CommandFields
---@return projector.core.Command? command nil if the protocol cannot carry it
function Protocol:command(fields) end

---@param name "sony"|"mitsubishi"|"sdcp"
---@param community? string of SDCP
---@return projector.core.Protocol
function core.protocol(name, community) end

---@alias projector.core.QueueEvent "opened"|"closed"|"sent"|"answered"|"refused"|"unanswered"|"dropped"|"noise"
---@alias projector.core.RequestEvent "asked"|"served"|"ended"|"cancelled"

---While they are muted, no queue calls its `trace`.
---@param are_muted boolean
function core.mute_traces(are_muted) end

-- Files. These calls block, as io.open does, and give the system's text for a failure.

---Follows links.
---@param path string
---@return "file"|"directory"|"other"|nil kind
---@return string? problem
function core.file_kind(path) end

---@param path string
---@return string? path
---@return string? problem
function core.real_path(path) end

---@param path string
---@return string? target
---@return string? problem
function core.read_link(path) end

---@param target string
---@param path string
---@return boolean? made
---@return string? problem
function core.make_link(target, path) end

---@param path string
---@param mode? integer
---@return boolean? made
---@return string? problem
function core.make_directory(path, mode) end

---@param path string
---@return string[]? names
---@return string? problem
function core.list_directory(path) end

---@return { path: string, description?: string }[]
function core.serial_ports() end

-- What is built into the binary

---@return string[] ids
function core.built_in_models() end

---@param folder string of Lua files, such as "lua/meta/"
---@return string[] names without ".lua"
function core.built_in_names(folder) end

---@param id string
---@param globals table
---@return function chunk
function core.load_model(id, globals) end

---@param path string from the project's root
---@return string?
function core.built_in_text(path) end

-- The process

---Unless it `repeats`, it leaves alone a SIGHUP that is ignored, as under nohup.
---@param name "INT"|"TERM"|"HUP"|"PIPE"
---@param callback fun()
---@param repeats? boolean else a second signal has its default effect
---@return fun()? replaced the handler before it
function core.watch_signal(name, callback, repeats) end

---Ends the loop, and then the process.
---@param status integer
---@param signal? string it ends by this signal instead, as its shell expects
function core.stop(status, signal) end

---@param descriptor integer
---@return integer? columns nil if it is no terminal
---@return boolean? is_in_background another job has the terminal
function core.terminal_width(descriptor) end

return core
