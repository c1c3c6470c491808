-- A rehearsal's report, as text and as data.

local instant = require("projector.time.instant")
local text = require("projector.base.text")

local M = {}

local IS_DETAIL = { power = true, log = true, outside = true, write = true }

---@param warning { text: string, time: number, count: integer }
---@return string
function M.warning(warning)
  return ("%s (%s %s)"):format(warning.text, warning.count > 1 and warning.count .. " times, first" or "on",
    os.date("%a %Y-%m-%d %H:%M", warning.time))
end

---@param report projector.Report
---@return string
function M.verdict(report)
  return ("%s, %d failed, %s")
    :format(text.count(report.runs, "run"), report.failed, text.count(#report.warnings, "warning"))
end

---@param report projector.Report
---@return string
function M.text(report)
  local lines, rows = {}, { { "projector", "lamp hours", "starts" } }
  for position, entry in ipairs(report.timeline) do
    local indent = IS_DETAIL[entry.kind] and "    " or "  "
    lines[position] = instant.format(entry.time) .. indent .. text.printable(entry.text)
  end
  lines[#lines + 1] = report.left_out > 0 and ("... and %d more"):format(report.left_out) or nil
  for _, lamp in ipairs(report.lamps) do
    rows[#rows + 1] = { lamp.name, ("%10.1f"):format(lamp.seconds / 3600), ("%6d"):format(#lamp.spans) }
  end
  lines[#lines + 1] = rows[2] and (lines[1] and "\n" or "") .. text.columns(rows) .. "\n"
  for _, warning in ipairs(report.warnings) do lines[#lines + 1] = "warning: " .. text.printable(M.warning(warning)) end
  lines[#lines + 1] = ("From %s to %s: %s.")
    :format(instant.format(report.from), instant.format(report.to), M.verdict(report))
  return table.concat(lines, "\n")
end

---@param report projector.Report
---@return table
function M.data(report)
  local data = {
    from = instant.format(report.from), to = instant.format(report.to), runs = report.runs, failed = report.failed,
    timeline = {}, left_out = report.left_out, projectors = {}, warnings = {},
  }
  for position, entry in ipairs(report.timeline) do
    data.timeline[position] = { time = instant.format(entry.time), kind = entry.kind, text = entry.text }
  end
  for position, lamp in ipairs(report.lamps) do
    data.projectors[position] = { name = lamp.name, lamp_hours = (lamp.seconds + 18) // 36 / 100, starts = #lamp.spans }
  end
  for position, warning in ipairs(report.warnings) do
    data.warnings[position] =
      { kind = warning.kind, text = warning.text, first = instant.format(warning.time), count = warning.count }
  end
  return data
end

return M
