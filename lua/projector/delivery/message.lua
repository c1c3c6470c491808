-- The words of a message: one line for a web address, and a subject and a text for a mail.

local core = require("projector.core")
local instant = require("projector.time.instant")
local json = require("projector.base.json")
local names = require("projector.base.names")
local summaries = require("projector.usage.summary")
local text = require("projector.base.text")

local M = {}

-- Some chat services refuse more than 2000 characters.
local LINE_BYTES_AT_MOST, SUBJECT_BYTES_AT_MOST = 1900, 160
local TOLD_IN_FULL_AT_MOST = 3
local NAMES_BYTES_AT_MOST = 600
local LISTED_IN_JSON_AT_MOST = 200

---@class projector.Message
---@field line string
---@field subject string
---@field text string lines
---@field data table what JSON has beside the line
---@field id string the same when it is sent again

---@param line string
---@param limit integer bytes
---@return string
local function clip(line, limit)
  line = text.printable((line:gsub("[\t\r\n]+", " ")))
  return #line <= limit and line or line:sub(1, utf8.offset(line, 0, limit - #"..") - 1) .. "..."
end

---@param parts string[]
---@param separator string
---@param limit integer bytes, beyond which the rest are only counted
---@return string
local function some_of(parts, separator, limit)
  local count, size = 1, #(parts[1] or "")
  while parts[count + 1] and size + #separator + #parts[count + 1] <= limit do
    count, size = count + 1, size + #separator + #parts[count + 1]
  end
  return table.concat(parts, separator, 1, math.min(count, #parts))
    .. (count < #parts and (" and %d more"):format(#parts - count) or "")
end

---@param site projector.Site
---@param message projector.Message whose line and subject lack the site's name
---@return projector.Message
local function sign(site, message)
  local prefix = clip(site.settings.name or "projector", SUBJECT_BYTES_AT_MOST // 2) .. ": "
  message.line = clip(prefix .. message.line, LINE_BYTES_AT_MOST)
  message.subject = clip(prefix .. message.subject, SUBJECT_BYTES_AT_MOST)
  message.data.site, message.data.text = site.settings.name or json.null, message.line
  return message
end

---@param site projector.Site
---@param notices { key: string }[]
---@return string
local function id_of(site, notices)
  return names.digest((site.settings.name or "") .. notices[1].key .. notices[#notices].key)
end

---@param notice projector.Notice
---@return string
local function sentence(notice)
  return (notice.raised and "" or "cleared: ") .. notice.alert.text
end

---@param notices projector.Notice[]
---@return string such as "offline (100): a, b and 98 more; fault cleared (1): c"
local function by_kinds(notices)
  local groups, group_of, parts = {}, {}, {}
  for _, notice in ipairs(notices) do
    local title = notice.alert.kind .. (notice.raised and "" or " cleared")
    if not group_of[title] then
      group_of[title] = { title = title }
      groups[#groups + 1] = group_of[title]
    end
    table.insert(group_of[title], notice.alert.subject)
  end
  for position, group in ipairs(groups) do
    parts[position] = ("%s (%d): %s"):format(group.title, #group,
      some_of(group, ", ", math.min(NAMES_BYTES_AT_MOST, LINE_BYTES_AT_MOST // 2 // #groups)))
  end
  return table.concat(parts, "; ")
end

---@param site projector.Site
---@param notices projector.Notice[] of alerts, oldest first
---@return projector.Message
function M.of_alerts(site, notices)
  local sentences, lines, listed = {}, {}, {}
  for position, notice in ipairs(notices) do
    local alert, time = notice.alert, instant.format(notice.time)
    sentences[position], lines[position] = sentence(notice), time .. "  " .. sentence(notice)
    listed[position] = position <= LISTED_IN_JSON_AT_MOST and { kind = alert.kind, subject = alert.subject,
      text = alert.text, since = instant.format(alert.since), raised = notice.raised == true, time = time } or nil
  end
  local line = #notices <= TOLD_IN_FULL_AT_MOST and table.concat(sentences, " | ") or by_kinds(notices)
  if notices[1].dropped then
    local loss = ("%d earlier ones could not be kept"):format(notices[1].dropped)
    line, lines[#lines + 1] = line .. "; " .. loss, loss
  end
  return sign(site, {
    line = line, subject = notices[2] and by_kinds(notices) or line, text = table.concat(lines, "\n"),
    data = { alerts = listed, left_out = #notices - #listed },
    id = id_of(site, notices),
  })
end

---@param site projector.Site
---@param notice projector.Notice of a report
---@return projector.Message
function M.of_report(site, notice)
  local summary, parts = summaries.of(site, notice.report.first, notice.report.last), {}
  for position, row in ipairs(summary.projectors) do
    local facts = { ("%.1f h lit"):format(row.hours_lit), text.count(row.starts, "start") }
    local due = summaries.due(summary, row)
    facts[#facts + 1] = row.hours_unreachable > 0 and ("%.1f h unreachable"):format(row.hours_unreachable) or nil
    facts[#facts + 1] = row.lamp_hours ~= json.null and ("lamp at %.0f h"):format(row.lamp_hours) or nil
    facts[#facts + 1] = due and (due == "reached" and "due now" or "due " .. due)
    parts[position] = ("%s: %s"):format(row.name, table.concat(facts, ", "))
  end
  local subject = ("usage from %s to %s"):format(summary.from, summary.to)
  return sign(site, {
    line = subject .. ": " .. some_of(parts, "; ", LINE_BYTES_AT_MOST - SUBJECT_BYTES_AT_MOST), subject = subject,
    text = summaries.text(summary), data = { usage = summary }, id = id_of(site, { notice }),
  })
end

---@param site projector.Site
---@return projector.Message
function M.test(site)
  local line = "this is a test; alerts will reach you here"
  return sign(site, { line = line, subject = line, text = line, data = { alerts = {}, left_out = 0 },
    id = id_of(site, { { key = tostring(core.wall()) } }) })
end

return M
