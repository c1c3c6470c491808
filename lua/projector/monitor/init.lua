-- Watches the running site for what needs a person, and tells of it.

local alerts = require("projector.alert")
local events = require("projector.site.events")

local M = {}

local IS_OF_PROJECTOR = { fault = true, lamp_hours = true, left_on = true, offline = true }

---@type projector.Event[]? those that have come while no site was running, and so no handler listening
local held = {}

---@param alert projector.Alert
---@param is_raised boolean
local function emit(alert, is_raised)
  local event = { name = "alert", kind = alert.kind, subject = alert.subject, text = alert.text, since = alert.since,
    raised = is_raised, device = IS_OF_PROJECTOR[alert.kind] and alert.subject or nil }
  if held then held[#held + 1] = event else events.emit(event) end
end

---@param site projector.Site
---@param is_live boolean
local function follow(site, is_live)
  if site.parent then return end
  local missed = is_live and held or {}
  held = not is_live and {} or nil
  for _, event in ipairs(missed) do events.emit(event) end
end

---Call it once, in a process that runs a site, before the first is entered.
function M.start()
  alerts.start()
  alerts.watch(emit)
  events.watch_live(follow)
end

return M
