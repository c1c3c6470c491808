-- A rehearsal as one page that needs nothing else: for each projector, the days across and the hours down.

local instant = require("projector.time.instant")
local printing = require("projector.rehearsal.printing")
local text = require("projector.base.text")

local M = {}

local DAY = 86400
local WIDTH, HEIGHT, LEFT, TOP, BOTTOM = 960, 120, 44, 8, 22
local LABELS_AT_MOST = 14
-- A fault is a stripe, so that the lamp shows beside it.
local FAULT_SHARE = 0.25
local ENTRIES_AT_MOST = 2000
local ENTITIES = { ["&"] = "&amp;", ["<"] = "&lt;", [">"] = "&gt;", ['"'] = "&quot;", ["'"] = "&#39;" }

local STYLE = [[
:root { color-scheme: light dark; --ink: #1c2230; --soft: #586174; --paper: #fff; --well: #eef1f6; --line: #d3d9e4;
  --lamp: #d98200; --bad: #c22b2b; --fault: #5b3fc4; }
@media (prefers-color-scheme: dark) { :root { --ink: #e7ebf3; --soft: #a2abbd; --paper: #14171f; --well: #1f2430;
  --line: #363e50; --lamp: #f5b133; --bad: #ff7b72; --fault: #a78bfa; } }
body { font: 16px/1.5 system-ui, sans-serif; color: var(--ink); background: var(--paper); max-width: 64rem;
  margin: 2rem auto; padding: 0 1rem; overflow-wrap: anywhere; }
h1, h3 { margin-bottom: 0; } h3 { font-size: 1rem; } small, .soft { color: var(--soft); font-weight: normal; }
.chart { overflow-x: auto; } svg { width: 100%; min-width: 40rem; display: block; }
svg text { font-size: 12px; fill: var(--soft); } .well { fill: var(--well); } .grid { stroke: var(--line); }
.lamp { fill: var(--lamp); } .outage { fill: var(--bad); } .failed { color: var(--bad); }
.key { display: inline-block; width: .8em; height: .8em; background: var(--lamp); }
.key.outage { background: var(--bad); } .key.fault { background: var(--fault); }
path.fault { fill: var(--fault); } p.fault { margin: 0; font-size: .9rem; }
td { padding: 0 1rem 0 0; vertical-align: top; font-size: .9rem; }
td:first-child { white-space: nowrap; color: var(--soft); }
summary { cursor: pointer; font-weight: bold; margin: 1.5rem 0 .5rem; }
]]

---@param raw string
---@return string
local function escape(raw)
  return (text.printable(raw):gsub("[&<>\"']", ENTITIES))
end

---@param time number
---@return integer day
---@return number share of it that has gone by, on the clock on the wall
local function place_of(time)
  local date = os.date("*t", time)
  return instant.day(time), (date.hour * 3600 + date.min * 60 + date.sec) / DAY
end

---@class projector.Chart
---@field first integer day
---@field days integer
---@field column number its width

---@param chart projector.Chart
---@param spans projector.Span[]
---@param class string
---@param share? number of a day's width that they take; all by default
---@return string
local function draw_spans(chart, spans, class, share)
  local parts, inset = {}, chart.column > 4 and math.min(chart.column * 0.08, 6) or 0
  for _, span in ipairs(spans) do
    local first, top = place_of(span.from)
    local last, bottom = place_of(span.to)
    for day = math.max(first, chart.first), math.min(last, chart.first + chart.days - 1) do
      local from, to = day == first and top or 0, day == last and bottom or 1
      local width = (chart.column - 2 * inset) * (share or 1)
      if to > from then
        local x, y = LEFT + (day - chart.first) * chart.column + inset, TOP + from * HEIGHT
        local height = math.max((to - from) * HEIGHT, 1)
        parts[#parts + 1] = ("M%.2f %.1fh%.2fv%.1fh-%.2fz"):format(x, y, width, height, width)
      end
    end
  end
  return parts[1] and ('<path class="%s" d="%s"/>'):format(class, table.concat(parts)) or ""
end

---@param chart projector.Chart
---@return string
local function draw_axes(chart)
  local parts = { ('<rect class="well" x="%d" y="%d" width="%d" height="%d"/>'):format(LEFT, TOP, WIDTH, HEIGHT) }
  for hour = 0, 24, 6 do
    local y = TOP + hour * HEIGHT // 24
    parts[#parts + 1] = ('<path class="grid" d="M%d %dh%d"/><text x="0" y="%d">%02d:00</text>')
      :format(LEFT, y, WIDTH, y + 4, hour)
  end
  local by_month, every = chart.days > 100, math.ceil(chart.days / LABELS_AT_MOST)
  for offset = 0, chart.days - 1 do
    local noon = (chart.first + offset) * DAY + DAY // 2
    local date, x = os.date("!*t", noon), LEFT + offset * chart.column
    local is_marked = by_month and date.day == 1 and (date.month - 1) % math.ceil(every / 30) == 0
      or not by_month and offset % every == 0
    if is_marked and x < LEFT + WIDTH - 50 then
      parts[#parts + 1] = ('<path class="grid" d="M%.1f %dv%d"/><text x="%.1f" y="%d">%s</text>')
        :format(x, TOP, HEIGHT + 4, x + 3, TOP + HEIGHT + 16, os.date(by_month and "!%b %Y" or "!%a %d %b", noon))
    end
  end
  return table.concat(parts)
end

---@param report projector.Report
---@param lamp projector.Lamp
---@return projector.Span[] spans of its faults, within the rehearsal
---@return string list of them
local function faults_of(report, lamp)
  local spans, lines = {}, {}
  for position, fault in ipairs(lamp.faults) do
    local span = { from = math.max(fault.from, report.from), to = math.min(fault.to, report.to) }
    spans[position] = span
    lines[position] = ('<p class="fault"><span class="key fault"></span> fault %s, %s to %s</p>')
      :format(escape(fault.spec), os.date("%a %d %b %H:%M", span.from), os.date("%a %d %b %H:%M", span.to))
  end
  return spans, table.concat(lines)
end

---@param report projector.Report
---@return string
local function draw_lamps(report)
  local first = instant.day(report.from)
  local days = instant.day(report.to - 1) - first + 1
  local chart, parts = { first = first, days = days, column = WIDTH / days }, {}
  local axes, outages = draw_axes(chart), draw_spans(chart, report.outages, "outage")
  for position, lamp in ipairs(report.lamps) do
    local name, lit = escape(lamp.name), draw_spans(chart, lamp.spans, "lamp")
    local facts = ("%.1f lamp hours, %s"):format(lamp.seconds / 3600, text.count(#lamp.spans, "start"))
    local broken, faults = faults_of(report, lamp)
    parts[position] = ('<h3>%s <small>%s, %s</small></h3>%s<div class="chart" tabindex="0">'
      .. '<svg role="img" aria-label="When %s is on" viewBox="0 0 %d %d">%s%s%s%s</svg></div>')
      :format(name, escape(lamp.model), facts, faults, name, LEFT + WIDTH, TOP + HEIGHT + BOTTOM, axes, lit, outages,
        draw_spans(chart, broken, "fault", FAULT_SHARE))
  end
  return table.concat(parts, "\n")
end

---@param report projector.Report
---@return string
local function list_timeline(report)
  local rows, total = {}, #report.timeline + report.left_out
  for position = 1, math.min(#report.timeline, ENTRIES_AT_MOST) do
    local entry = report.timeline[position]
    rows[position] = ("<tr%s><td>%s<td>%s"):format(entry.kind == "failed" and ' class="failed"' or "",
      os.date("%a %Y-%m-%d %H:%M:%S", entry.time), escape(entry.text))
  end
  local extent = total > #rows and ("the first %d of %d entries"):format(#rows, total) or total .. " entries"
  return ("<details><summary>Timeline <small>%s</small></summary><table>\n%s\n</table></details>")
    :format(extent, table.concat(rows, "\n"))
end

---@param report projector.Report
---@return string
function M.render(report)
  local warnings, name = {}, escape(report.name)
  for position, warning in ipairs(report.warnings) do
    warnings[position] = ('<li%s>%s'):format(warning.kind == "failed" and ' class="failed"' or "",
      escape(printing.warning(warning)))
  end
  return table.concat({
    '<!doctype html>\n<html lang="en">\n<meta charset="utf-8">',
    '<meta name="viewport" content="width=device-width, initial-scale=1">',
    ("<title>Rehearsal of %s</title>\n<style>\n%s</style>\n<main>\n<h1>Rehearsal of %s</h1>"):format(name, STYLE, name),
    ('<p class="soft">%s to %s, %s time. Played against emulators.</p>\n<p>%s.</p>'):format(
      os.date("%a %d %b %Y %H:%M", report.from), os.date("%a %d %b %Y %H:%M", report.to),
      escape(require("projector.time.zone").name()), printing.verdict(report)),
    warnings[1] and "<h2>Warnings</h2>\n<ul>\n" .. table.concat(warnings, "\n") .. "\n</ul>" or "",
    '<h2>Who is on when</h2>\n<p class="soft"><span class="key"></span> lamp on'
      .. (report.outages[1] and ' &nbsp; <span class="key outage"></span> power cut' or "") .. "</p>",
    draw_lamps(report),
    list_timeline(report),
    "</main>\n</html>\n",
  }, "\n")
end

return M
