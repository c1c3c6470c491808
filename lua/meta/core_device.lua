---@meta
-- luacheck: no unused
-- The device of engine/device/, as the library sees it. Its headers have the contracts.
error("this file only describes what is written in C")

---@class projector.core
local core = {}

---@alias projector.core.Role "status"|"ready"|"input"|"name"|"hours"|"errors"
---@alias projector.core.Block "failed_starts"|"losses"|"error"
---@alias projector.core.Question "holds"|"goal"|"writes"|"queued"|"circuit"|"store"|"struck"|"wake"|"news"
---@alias projector.core.Verdict
---| "failed" | "not_on" | "still_warming" | "not_held" | "not_read_back" | "blocked" | "keys_ignored" | "unproven"
---| "overdue"
---@alias projector.core.Ending projector.core.Question|projector.core.Verdict|nil nothing if it is done

---@class projector.core.Outcome
---@field cause string from engine/base/failure.h
---@field detail string
---@field is_nonsense boolean an answer meant nothing, and `detail` is the whole message
---@field was_sent boolean
---@field item? integer whose read has failed

---What is known of the power and the lamp at one address.
---@class projector.core.Projector
local Projector = {}

---Its calls wait until `recall`.
function Projector:await_record() end

---@param profile projector.core.Profile
---@param record? table from `export`; it is taken up as after a restart
function Projector:recall(profile, record) end

---@return table record
function Projector:export() end

---@return projector.core.Block? block
---@return integer number of failures, or the bits of the errors
function Projector:block() end

---@return "unknown"|"off"|"starting"|"warming"|"on"|"stopping"|"cooling"|"unreachable"
function Projector:state() end

---@return projector.core.Projector
function core.projector() end

---@class projector.core.Circuit
local Circuit = {}

---@return number? time by the monotonic clock
function Circuit:struck_at() end

---@return projector.core.Circuit
function core.circuit() end

---@class projector.core.Profile

---@param fields { lag: number, warm_up?: number, cool_down: number, has_low_power: boolean, is_standby_silent: boolean,
---circuit?: projector.core.Circuit, circuit_gap?: number, can_wake: boolean }
---@return projector.core.Profile
function core.profile(fields) end

---One of the methods that return an ending starts it. Closing it cancels it.
---@class projector.core.Call
local Call = {}

function Call:try_once() end

---@param seconds number for a slow answer
function Call:allow(seconds) end

---@return projector.core.Ending
function Call:look() end

---@return projector.core.Ending
function Call:identify() end

---@param doubts? boolean
---@return projector.core.Ending
function Call:require_on(doubts) end

---@param writes projector.core.Command[]
---@param item integer
---@param needs_power boolean
---@param checks_power boolean
---@param if_different boolean
---@param verifies boolean
---@return projector.core.Ending
function Call:set(writes, item, needs_power, checks_power, if_different, verifies) end

---@param command projector.core.Command
---@param times integer
---@return projector.core.Ending
function Call:send(command, times) end

---@param key projector.core.Command[] fenced, and blind
---@param effect "on"|"off"|"toggle"
---@param times integer
---@param ask? projector.Ask
---@return projector.core.Ending
function Call:press(key, effect, times, ask) end

---@param key projector.core.Command[] fenced, and blind
---@param wanted "on"|"off"
---@param slow number seconds that the key's answer may take beyond others
---@param seconds number
---@param ask? projector.Ask
---@return projector.core.Ending
function Call:switch(key, wanted, slow, seconds, ask) end

---@return projector.core.Ending
function Call:release() end

---@param is_yes? boolean
---@return projector.core.Ending
function Call:answer(is_yes) end

---For a switch that is under way.
---@param seconds number from its start
---@param ask? projector.Ask
function Call:join(seconds, ask) end

---@param from_now number seconds to another process's strike on the circuit; below 0 for the past
function Call:note_strike(from_now) end

---@return projector.core.Outcome? nil if nothing has failed
function Call:outcome() end

---@return projector.Power? power
---@return projector.Power? heading the same, but warming or cooling while the status may follow a key
---@return boolean is_inferred
---@return boolean is_under_way a switch needs no further key
function Call:sight() end

---@return integer of a switch
function Call:presses() end

---@return string? of `send`
function Call:data() end

---@class projector.core.Device
local Device = {}

---@param habits { reply: number, gap: number, refuses_silently?: boolean }
function Device:use_model(habits) end

---@param item? integer nil for a new one
---@param reads projector.core.Command[]
---@param role? projector.core.Role nil leaves it as it is
---@param is_told_in_standby? boolean
---@return integer item
function Device:define(item, reads, role, is_told_in_standby) end

---@param item integer
---@param is_polled boolean
function Device:set_polled(item, is_polled) end

---@param item integer
---@return number? read_at by the monotonic clock
---@return boolean is_unavailable to polls
---@return boolean was_refused
function Device:inspect_item(item) end

---@return number? power
---@return number? faults
function Device:confirmed_at() end

function Device:forget_told() end

---@param item? integer
function Device:note_news(item) end

---@param profile projector.core.Profile
---@param period number
---@param delay number
function Device:poll(profile, period, delay) end

function Device:stop_polling() end

---@param profile projector.core.Profile
---@param seconds? number the limits apply without
---@return projector.core.Call
function Device:call(profile, seconds) end

---Waits for an item's answer, which its `decode` event has been given by then.
---@param profile projector.core.Profile
---@param item? integer nil for all errors
---@param seconds? number
---@param is_plain? boolean it does not find out whether a failure is the power's doing
---@return projector.core.Verdict? verdict nothing if it is done
---@return projector.core.Outcome?
---@return projector.Power?
function Device:read(profile, item, seconds, is_plain) end

---@return table<projector.core.QueueEvent, integer>
function Device:counts() end

---@return boolean false if a call or a poll is under way
function Device:free_if_unused() end

---Each is first given the settings' `line`. None may wait.
---@class projector.core.DeviceEvents
---@field decode fun(line: any, item: integer, is_value: boolean, answers: string[]): integer?, string?, boolean?
---@field status_in fun(line: any, answer: string): integer?
---@field presence fun(line: any, trouble?: projector.core.Outcome)
---@field power fun(line: any, power: projector.Power, is_inferred: boolean, is_after_gap: boolean, earlier: number)
---`is_after_gap` if it has failed to answer since `earlier`, when it last told its power
---@field refusal fun(line: any, outcome: projector.core.Outcome)
---@field faults fun(line: any, have_changed: boolean, is_blocked: boolean)
---@field nameless fun(line: any)
---@field record fun(line: any)
---@field forecast fun(line: any, item: integer): number?
---@field trace fun(line: any, event: projector.core.QueueEvent, bytes: string, meaning: string)
---@field trace_request fun(line: any, event: projector.core.RequestEvent, ...)

---@class projector.core.DeviceSettings
---@field line any
---@field events projector.core.DeviceEvents
---@field projector projector.core.Projector
---@field link projector.core.Link
---@field protocol projector.core.Protocol
---@field carrier "serial"|"gateway"|"session"
---@field byte_time? number on the wire
---@field idle? number after which a session is let go
---@field awaits_port? boolean a port or host that is missing may yet come
---@field probes projector.core.Command[] the reads that get it back in step
---@field is_rehearsed? boolean
---@field traces_frames? boolean
---@field traces_requests? boolean

---@param settings projector.core.DeviceSettings
---@return projector.core.Device
function core.device(settings) end

---@param request number
---@param power number
---@param silence number
function core.set_device_limits(request, power, silence) end

---@param watcher fun(): number? is called as a round of polls begins, if the wall clock has jumped or the seconds that
---it last returned have passed
function core.watch_rounds(watcher) end

return core
