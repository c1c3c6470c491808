-- Counts, for each projector and day, the time lit, the starts and the time unreachable. What is counted stays in
-- memory for an hour, so that a memory card is spared.

local calendar = require("projector.core.calendar")
local core = require("projector.core")
local instant = require("projector.time.instant")
local records = require("projector.device.records")
local state = require("projector.state")

local M = {}

local DAY_SECONDS, WRITE_EVERY_SECONDS = 86400, 3600
M.DAYS_KEPT = 400
-- A clock that shows an earlier day than this one, in 2020, has not been set.
local EARLIEST_TRUE_DAY = 18262
-- A day's number, its seconds lit, its starts and its seconds unreachable.
local ENTRY, SECONDS_AT_MOST, STARTS_AT_MOST = "<I3I3I2I3", (1 << 24) - 1, (1 << 16) - 1
local ENTRY_BYTES = ENTRY:packsize()

---@class projector.usage.Counts
---@field lit number seconds
---@field starts integer
---@field away number seconds

---@class projector.usage.Record
---@field since? number by the wall clock, when the counting began
---@field lamp_hours? number the projector's own count
---@field days string entries in the order of their days, with none for a day on which nothing was counted

---@class projector.usage.Reading
---@field is_lit? boolean
---@field is_away? boolean
---@field has_started? boolean since the last reading
---@field lamp_hours? number

---@class projector.usage.Meter: projector.usage.Reading
---@field since? number by the wall clock
---@field counted_at number by the monotonic clock
---@field unwritten table<integer, projector.usage.Counts> by day

---@type table<string, projector.usage.Meter> by address
local meters = {}
---@type projector.core.Timer?
local timer

---@param address string
---@return projector.usage.Record
local function recall(address)
  local record = state.recall(records.key("usage", address))
  if type(record) ~= "table" or type(record.days) ~= "string" or #record.days % ENTRY_BYTES ~= 0 then
    return { days = "" }
  end
  return { since = tonumber(record.since), lamp_hours = tonumber(record.lamp_hours), days = record.days }
end

---@param meter projector.usage.Meter
---@param day integer
---@return projector.usage.Counts
local function counts_of(meter, day)
  local counts = meter.unwritten[day] or { lit = 0, starts = 0, away = 0 }
  meter.unwritten[day] = day >= EARLIEST_TRUE_DAY and counts or nil
  return counts
end

---The monotonic clock measures the time, and the wall clock only says to which days it belongs.
---@param meter projector.usage.Meter
local function count_up(meter)
  local time, field = core.wall(), meter.is_lit and "lit" or meter.is_away and "away"
  local left, day = field and core.now() - meter.counted_at or 0, instant.day(time)
  meter.counted_at, meter.since = core.now(), meter.since or day >= EARLIEST_TRUE_DAY and time or nil
  while left > 0 and day >= EARLIEST_TRUE_DAY do
    local share, counts = math.min(left, time - calendar.instant(day * DAY_SECONDS)), counts_of(meter, day)
    counts[field] = counts[field] + share
    left, time, day = left - share, time - share, day - 1
  end
end

---@param days string
---@param day integer
---@param counts projector.usage.Counts
---@return string days
local function add_to(days, day, counts)
  local before = #days
  while before > 0 and ENTRY:unpack(days, before - ENTRY_BYTES + 1) >= day do before = before - ENTRY_BYTES end
  local after, lit, starts, away = before, 0, 0, 0
  if before < #days and ENTRY:unpack(days, before + 1) == day then
    after, lit, starts, away = before + ENTRY_BYTES, select(2, ENTRY:unpack(days, before + 1))
  end
  local entry = ENTRY:pack(day, math.min(SECONDS_AT_MOST, lit + math.floor(counts.lit + 0.5)),
    math.min(STARTS_AT_MOST, starts + counts.starts), math.min(SECONDS_AT_MOST, away + math.floor(counts.away + 0.5)))
  return (days:sub(1, before) .. entry .. days:sub(after + 1)):sub(-M.DAYS_KEPT * ENTRY_BYTES)
end

---@param address string
---@return projector.usage.Record record as it would be written now
local function present_record(address)
  local record, meter = recall(address), meters[address]
  if not meter then return record end
  count_up(meter)
  for day, counts in pairs(meter.unwritten) do record.days = add_to(record.days, day, counts) end
  record.since, record.lamp_hours = record.since or meter.since, meter.lamp_hours or record.lamp_hours
  return record
end

---Writes all that has been counted. Never waits.
function M.write()
  state.together(function()
    for address, meter in pairs(meters) do
      state.note(records.key("usage", address), present_record(address))
      meter.unwritten = {}
    end
  end)
end

local function write_hourly()
  timer = nil
  M.write()
  for _, meter in pairs(meters) do
    if meter.is_lit or meter.is_away then timer = timer or core.after(WRITE_EVERY_SECONDS, write_hourly) end
  end
end

---@param address string
---@param reading projector.usage.Reading how things stand from now on; empty for a projector that has left the site
function M.note(address, reading)
  local meter = meters[address] or { counted_at = core.now(), unwritten = {}, lamp_hours = recall(address).lamp_hours }
  meters[address] = meter
  count_up(meter)
  if reading.has_started then
    local counts = counts_of(meter, instant.day(core.wall()))
    counts.starts = counts.starts + 1
  end
  meter.is_lit, meter.is_away = reading.is_lit, reading.is_away
  local has_news = meter.is_lit or meter.is_away or (reading.lamp_hours or meter.lamp_hours) ~= meter.lamp_hours
  meter.lamp_hours = reading.lamp_hours or meter.lamp_hours
  -- With no disk there is nothing to write to, and the meters are asked directly.
  if has_news and not timer and not state.is_in_memory() then
    timer = core.after(WRITE_EVERY_SECONDS, write_hourly)
  end
end

---Drops what has not been written.
function M.stop()
  if timer then timer:cancel() end
  meters, timer = {}, nil
end

---Deletes the records of projectors that have left the site, once they have no day that is still kept.
---@param addresses string[] of those that remain
function M.keep_only(addresses)
  local is_kept, prefix, oldest = {}, records.key("usage", ""), instant.day(core.wall()) - M.DAYS_KEPT
  for _, address in ipairs(addresses) do is_kept[records.key("usage", address)] = true end
  for _, key in ipairs(state.keys(prefix)) do
    local days = not is_kept[key] and recall(key:sub(#prefix + 1)).days
    if days and (days == "" or ENTRY:unpack(days, -ENTRY_BYTES) < oldest) then state.note(key, nil) end
  end
end

---Any process that has the state open can ask.
---@param address string
---@param first integer day
---@param last integer day
---@return projector.usage.Counts
---@return projector.usage.Record
function M.total(address, first, last)
  local record, total = present_record(address), { lit = 0, starts = 0, away = 0 }
  for position = #record.days - ENTRY_BYTES + 1, 1, -ENTRY_BYTES do
    local day, lit, starts, away = ENTRY:unpack(record.days, position)
    if day < first then break end
    if day <= last then
      total.lit, total.starts, total.away = total.lit + lit, total.starts + starts, total.away + away
    end
  end
  return total, record
end

return M
