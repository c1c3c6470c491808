---@meta
-- Schedules, opening hours and sequences. This file is never run.
-- luacheck: no unused

---@class projector.ScheduleOptions
---@field at string|string[] such as "Fri 20:00", "weekdays 8:45am", "45 8 * * 1-5" or "Sat sunset-30m"
---@field scene string
---@field args? table for the scene
---@field catch_up? projector.Duration for how long a missed run is still made; one minute by default
---@field except? string|string[] dates, ranges such as "2026-12-24..2026-12-26" or "2027-01-04 12:00..14:00", and
---calendars: iCalendar, text or CSV files, or their addresses
---@field refresh? projector.Duration how often a calendar's address is fetched; 15 minutes by default

---Runs a scene at set times. It has effect in a site file, under `projector serve`.
---@param options projector.ScheduleOptions
function projector.schedule(options) end

---@class projector.HoursOptions
---@field days? string|string[] such as "Tue..Sun", or a calendar of open days; every day by default
---@field from? string such as "09:45"; only a rule with `calendar` can do without
---@field to? string it may lie past midnight
---@field calendar? string|string[] open for each booking in an iCalendar, text or CSV file, or at its address
---@field matching? string only events with this text in their title count, in any case
---@field before? projector.Duration it opens this long before each booking
---@field after? projector.Duration it closes this long after
---@field bridge? projector.Duration it stays open through a break that is no longer than this
---@field refresh? projector.Duration how often a calendar's address is fetched; 15 minutes by default
---@field open string a scene
---@field close string a scene
---@field except? string|string[] dates, ranges and calendars
---@field name? string the room's; by default that of `close`, without a last "off"
---@field linger? projector.Duration what a person lights while the room is closed is switched off after this long

---States when a room is open. After a power cut the engine runs whichever of the two scenes is due.
---@param options projector.HoursOptions
function projector.hours(options) end

---Whether a room is open by its hours, with the days that staff have changed.
---@param room? string any room by default
---@return boolean
function projector.is_open(room) end

---@class projector.SequenceOptions
---@field [integer] projector.Target|projector.Target[]|{ on?: fun(), off?: fun() } a list goes together
---@field gap? projector.Duration between two steps

---Defines the scenes "NAME on" and, in reverse order, "NAME off".
---@param name string
---@param steps projector.SequenceOptions
function projector.sequence(name, steps) end
