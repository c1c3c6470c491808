-- What an emulator has heard and done, for tests and for whoever watches it.

local M = {}

-- A full list forgets its older half, which costs less than shifting it for each entry.
local ENTRIES_AT_MOST = 2000

---@alias projector.emulator.Rule "pacing"|"lock_out"

---@class projector.emulator.Event
---@field kind "power"|"set"|"lost"|"key"|"action"|"fault"|"violation"|"login"
---@field text string one plain line; it never holds a password
---@field time number
---@field state? projector.emulator.State of "power"
---@field is_locked? boolean of "power"
---@field item? string of "set", "lost" and "action"
---@field value? any of "set"
---@field key? string of "key"
---@field rule? projector.emulator.Rule of "violation"

---@class projector.emulator.Counts
---@field pacing integer commands that came too early
---@field lock_out integer power commands that came when the power could not change
---@field dropped integer commands dropped, also those that waited long enough for an overdue answer
---@field strikes integer attempts to light the lamp
---@field frames integer
---@field writes integer those that took effect
---@field lost_writes integer those that were acknowledged and had none
---@field connections integer
---@field refused_connections integer
---@field refused_logins integer

---@class projector.emulator.Journal
---@field counts projector.emulator.Counts
---@field violations { time: number, rule: projector.emulator.Rule, text: string }[]
---@field log { time: number, bytes: string }[]
---@field presses table<string, integer>
---@field private clock projector.emulator.Clock
---@field private on_event? fun(event: projector.emulator.Event)
local Journal = {}
Journal.__index = Journal

---@param list table[]
---@param entry table
local function append(list, entry)
  if #list == ENTRIES_AT_MOST then table.move(list, ENTRIES_AT_MOST // 2 + 1, ENTRIES_AT_MOST * 3 // 2, 1) end
  list[#list + 1] = entry
end

---@param counter string
function Journal:count(counter)
  self.counts[counter] = self.counts[counter] + 1
end

---@param kind string
---@param text string
---@param fields? table further fields, which the event takes over
function Journal:tell(kind, text, fields)
  if not self.on_event then return end
  local event = fields or {}
  event.kind, event.text, event.time = kind, text, self.clock.now()
  self.on_event(event)
end

---@param bytes string
function Journal:frame(bytes)
  self:count("frames")
  append(self.log, { time = self.clock.now(), bytes = bytes })
end

---@param key string
function Journal:press(key)
  self.presses[key] = (self.presses[key] or 0) + 1
  self:tell("key", "key " .. key, { key = key })
end

---@param rule projector.emulator.Rule
---@param text string
function Journal:violation(rule, text)
  self:count(rule)
  append(self.violations, { time = self.clock.now(), rule = rule, text = text })
  self:tell("violation", text, { rule = rule })
end

---@param clock projector.emulator.Clock
---@param on_event? fun(event: projector.emulator.Event)
---@return projector.emulator.Journal
function M.new(clock, on_event)
  local counts = {
    pacing = 0, lock_out = 0, dropped = 0, strikes = 0, frames = 0, writes = 0, lost_writes = 0,
    connections = 0, refused_connections = 0, refused_logins = 0,
  }
  return setmetatable({ clock = clock, on_event = on_event, counts = counts, violations = {}, log = {}, presses = {} },
    Journal)
end

return M
