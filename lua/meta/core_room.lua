---@meta projector.core.room
-- luacheck: no unused
-- The machine of engine/room/, whose headers give its rules. An owner is the Lua table that an object is added for,
-- and is what comes back for it. A method of an object that has been removed raises.

---@alias projector.core.Ruling "do"|"done"|"persons"|"other_room"|"aside"
---@alias projector.core.StepRuling "do"|"done"|"held"|"done_but_for_projectors"|"held_but_for_projectors"
---@alias projector.core.Ending "done"|"blamed"|"failed"|"stopped"
---@alias projector.core.OrderKind "run"|"stop"|"tell_pause"|"wake"|"darken"|"look"
---@alias projector.core.Motive "first"|"again"|"power_cut"|"return"|"repair"|"linger"|"release"|"addition"

---@class projector.core.House
---@field add_room fun(self: projector.core.House, owner: table): projector.core.Room
---@field add_unit fun(self: projector.core.House, owner: table): projector.core.Unit
---@field set_paused fun(self: projector.core.House, is_paused: boolean)
---@field take_change fun(self: projector.core.House): table?, ("shown"|"kept"|"urgent")? units first, and then rooms
---@field take_due_room fun(self: projector.core.House, now: number): table?
---@field take_order fun(self: projector.core.House): projector.core.OrderKind?, table, table?, projector.core.Motive
---and the owners of its duty and unit
---@field next_work fun(self: projector.core.House): number, number when a room is due, and the seconds until an order

---@class projector.core.Room
---@field add_duty fun(self: projector.core.Room, owner: table, is_opening: boolean): projector.core.Duty
---@field set_linger fun(self: projector.core.Room, seconds?: number)
---@field time fun(self: projector.core.Room): number? an instant within its spell
---@field defer fun(self: projector.core.Room, next: number)
---@field export fun(self: projector.core.Room): table
---@field import fun(self: projector.core.Room, record: table)
---@field remove fun(self: projector.core.Room) after its duties
local Room = {}

---@param now number
---@param is_open boolean
---@param since? integer
---@param was_open boolean by the present hours, at its `time`
---@param was_since? integer
---@param were_edited? boolean
---@param next number when it is due again
function Room:advance(now, is_open, since, was_open, was_since, were_edited, next) end

---@class projector.core.Duty
---@field note_rule fun(self: projector.core.Duty, since?: integer)
---@field expect fun(self: projector.core.Duty, unit: projector.core.Unit)
---@field extend fun(self: projector.core.Duty)
---@field forgive fun(self: projector.core.Duty)
---@field rewind fun(self: projector.core.Duty)
---@field ruling fun(self: projector.core.Duty, unit: projector.core.Unit): projector.core.Ruling, boolean and whether
---it is set aside
---@field meet fun(self: projector.core.Duty, unit: projector.core.Unit, step?: string, way?: projector.Way): string
---@field borrow fun(self: projector.core.Duty, unit: projector.core.Unit, way: projector.Way)
---@field tell_once fun(self: projector.core.Duty, unit: projector.core.Unit): boolean
---@field recall fun(self: projector.core.Duty, unit: projector.core.Unit, call: string): integer, integer? its use,
---and the value that this was noted with
---@field note fun(self: projector.core.Duty, unit: projector.core.Unit, use: integer, value: integer, urgent?: boolean)
---@field meet_step fun(self: projector.core.Duty, step: string): projector.core.StepRuling, integer and its use
---@field note_step fun(self: projector.core.Duty, use: integer)
---@field holds_gear fun(self: projector.core.Duty): boolean
---@field count_call fun(self: projector.core.Duty, begins: boolean)
---@field set_aside fun(self: projector.core.Duty, unit: projector.core.Unit): boolean whether that is new
---@field end_run fun(self: projector.core.Duty, ending: projector.core.Ending): number? any back-off
---@field inspect fun(self: projector.core.Duty): boolean, number?, number?, boolean, boolean whether it is active; when
---it came due; since when it owes; whether its scene has run to its end; and whether it is stuck
---@field units fun(self: projector.core.Duty): table[] their owners
---@field units_behind fun(self: projector.core.Duty): table[] the owners of those that are why it owes
---@field export fun(self: projector.core.Duty): table
---@field import fun(self: projector.core.Duty, record: table)
---@field import_part fun(self: projector.core.Duty, unit: projector.core.Unit, record: table)
---@field restore fun(self: projector.core.Duty, has_lost_parts: boolean, has_booted: boolean) after all imports
---@field remove fun(self: projector.core.Duty)

---@class projector.core.Unit
---@field see fun(self: projector.core.Unit, seen: projector.Power, inferred?: boolean, gap?: boolean, earlier?: number)
---@field miss fun(self: projector.core.Unit, may_sleep?: boolean)
---@field end_request fun(self: projector.core.Unit)
---@field ask fun(self: projector.core.Unit, way: projector.Way, asker?: projector.core.Duty)
---@field set_blocked fun(self: projector.core.Unit, is_blocked: boolean)
---@field set_disabled fun(self: projector.core.Unit, is_disabled: boolean)
---@field standing fun(self: projector.core.Unit): boolean, boolean, boolean, number?, number? as in projector.RoomsView
---@field export fun(self: projector.core.Unit): table, table<table, table> and its parts, by their duties' owners
---@field import fun(self: projector.core.Unit, record: table)
---@field remove fun(self: projector.core.Unit)

---@alias projector.core.Span { from: integer, to: integer, is_doubtful?: boolean }

---@class projector.core.Timetable
---@field add fun(self: projector.core.Timetable, owner: projector.Series, spans: any): projector.core.Series
---@field take_due fun(self: projector.core.Timetable, now: number): projector.Series?
---@field next_due fun(self: projector.core.Timetable): number

---@class projector.core.Series
---@field resume fun(self: projector.core.Series, now: number)
---@field note_absence fun(self: projector.core.Series, now: number): boolean whether its spans have changed
---@field mark fun(self: projector.core.Series, time: integer)
---@field take_back fun(self: projector.core.Series, started: number): boolean whether its spans have changed
---@field is_news fun(self: projector.core.Series, time: integer, reason?: string): boolean
---@field spans fun(self: projector.core.Series): projector.core.Span[]
---@field remove fun(self: projector.core.Series)
local Series = {}

---@param now number
---@param was_absent boolean
---@return ("excepted"|"too_late"|"late"|"on_time")? kind nil if nothing has come
---@return projector.Schedule
---@return integer time
function Series:find(now, was_absent) end

local M = {}

---@return projector.core.House
function M.house() end

---@return projector.core.Timetable
function M.timetable() end

return M
