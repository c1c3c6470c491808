-- A site's usage over some days: as data, as a table for people, and as CSV.

local calendar = require("projector.core.calendar")
local core = require("projector.core")
local errors = require("projector.base.errors")
local instant = require("projector.time.instant")
local json = require("projector.base.json")
local pace = require("projector.task.pace")
local text = require("projector.base.text")
local usage = require("projector.usage")

local M = {}

M.DEFAULT_DAYS = 30
-- Whole weeks, since most rooms have closed days.
local FORECAST_FROM_DAYS = 28
local FORECAST_DAYS_AT_MOST = 50 * 365
local COLUMNS = { "name", "lamp_hours", "hours_lit", "starts", "hours_unreachable", "lamp_due" }

---@class projector.usage.Row
---@field name string
---@field lamp_hours number|table its own count, or null
---@field hours_lit number
---@field starts integer
---@field hours_unreachable number
---@field lamp_due string|table the date on which it will reach the limit; today if it has; or null

---@class projector.usage.Summary
---@field from string the first date
---@field to string the last
---@field lamp_hours_limit integer|table or null
---@field projectors projector.usage.Row[]

---@param day integer
---@return string
local function date_of(day)
  return ("%04d-%02d-%02d"):format(calendar.date(day))
end

---@param seconds number
---@return number to two places
local function hours_of(seconds)
  return (seconds + 18) // 36 / 100
end

---At the rate of the last four weeks, or of as many whole days as have been counted.
---@param address string
---@param record projector.usage.Record
---@param limit? integer
---@return string? date
local function forecast(address, record, limit)
  local today = instant.day(core.wall())
  if not limit or not record.lamp_hours then return nil end
  if record.lamp_hours >= limit then return date_of(today) end
  local first = math.max(today - FORECAST_FROM_DAYS, record.since and instant.day(record.since) + 1 or today)
  local seconds = first < today and usage.total(address, first, today - 1).lit or 0
  local days = (limit - record.lamp_hours) * 3600 * (today - first) / seconds
  return seconds > 0 and days <= FORECAST_DAYS_AT_MOST and date_of(today + math.ceil(days)) or nil
end

---@param given? string a time, as the command line takes it
---@return integer day
function M.first_day(given)
  local today = instant.day(core.wall())
  local day = given and instant.day(instant.parse(given, core.wall())) or today - M.DEFAULT_DAYS + 1
  if day > today then
    errors.raise("bad_value", ("%s is still to come; name a day up to today"):format(date_of(day)))
  end
  return day
end

---It may wait, to let others have their turn.
---@param site projector.Site
---@param first integer day
---@param last? integer day; today by default
---@return projector.usage.Summary
function M.of(site, first, last)
  local today, limit, rows = instant.day(core.wall()), (site.settings.alerts or {}).lamp_hours, {}
  first, last = math.max(first, today - usage.DAYS_KEPT + 1), last or today
  local breathe = pace.new()
  for position, device in ipairs(site.devices) do
    local total, record = usage.total(device.line.address, first, last)
    rows[position] = {
      name = device.name, lamp_hours = record.lamp_hours or json.null, hours_lit = hours_of(total.lit),
      starts = total.starts, hours_unreachable = hours_of(total.away),
      lamp_due = forecast(device.line.address, record, limit) or json.null,
    }
    breathe()
  end
  return { from = date_of(first), to = date_of(last), lamp_hours_limit = limit or json.null, projectors = rows }
end

---@param summary projector.usage.Summary
---@param row projector.usage.Row
---@return string? such as "reached" or a date
function M.due(summary, row)
  if row.lamp_due == json.null then return nil end
  return row.lamp_hours >= summary.lamp_hours_limit and "reached" or row.lamp_due --[[@as string]]
end

---@param summary projector.usage.Summary
---@return string
function M.text(summary)
  local limit = summary.lamp_hours_limit ~= json.null and summary.lamp_hours_limit or nil
  local rows = {
    { "projector", "lamp hours", "hours lit", "starts", "hours unreachable", limit and limit .. " hours on" },
  }
  for position, row in ipairs(summary.projectors) do
    rows[position + 1] = {
      row.name, ("%10s"):format(row.lamp_hours ~= json.null and ("%.0f"):format(row.lamp_hours) or "-"),
      ("%9.1f"):format(row.hours_lit), ("%6d"):format(row.starts), ("%17.1f"):format(row.hours_unreachable),
      limit and (M.due(summary, row) or "-"),
    }
  end
  return ("From %s to %s\n%s"):format(summary.from, summary.to, text.columns(rows))
end

---A spreadsheet takes a cell that begins like a formula for one, unless an apostrophe comes first.
---@param value string|number|table
---@return string
local function cell(value)
  if type(value) ~= "string" then return value == json.null and "" or ("%.10g"):format(value) end
  value = text.repair(value):gsub("^%s*[=+@-]", "'%0")
  return value:find('[%c",;]') and '"' .. value:gsub('"', '""') .. '"' or value
end

---@param summary projector.usage.Summary
---@return string lines without the last one's end
function M.csv(summary)
  local lines = { table.concat(COLUMNS, ",") }
  for position, row in ipairs(summary.projectors) do
    local cells = {}
    for column, name in ipairs(COLUMNS) do cells[column] = cell(row[name]) end
    lines[position + 1] = table.concat(cells, ",")
  end
  return table.concat(lines, "\n")
end

return M
