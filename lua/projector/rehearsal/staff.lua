-- Brings what staff have changed from the site's real state into that of `next` or `rehearse`, and says so.

local core = require("projector.core")
local day_records = require("projector.schedule.day_records")
local day_words = require("projector.schedule.day_words")
local days = require("projector.schedule.days")
local instant = require("projector.time.instant")
local names = require("projector.base.names")
local pause = require("projector.schedule.pause")
local peek = require("projector.state.peek")
local places = require("projector.host.places")
local service = require("projector.device.service")
local state = require("projector.state")

local M = {}

local ROOMS_NAMED_AT_MOST = 5

---One line for the rooms that have the same change.
---@param site projector.Site
---@param span projector.Span
---@param remark fun(line: string)
local function mention_days(site, span, remark)
  local changed = {}
  for _, room in ipairs(site.rooms) do
    for _, day in ipairs(day_words.changed_days(room, span.from)) do
      if span.to == math.huge or day <= instant.day(span.to) then
        local key = days.date(day) .. day_words.describe(day, days.actual(room, day))
        changed[key] = changed[key] or { day = day, room = room }
        table.insert(changed[key], room.name)
      end
    end
  end
  for _, key in ipairs(names.sorted(changed)) do
    local each = changed[key]
    local named = math.min(#each, ROOMS_NAMED_AT_MOST)
    remark(("staff have changed %s in %s%s: %s"):format(day_words.spell(each.day),
      table.concat(each, ", ", 1, named), #each > named and (" and %d more"):format(#each - named) or "",
      day_words.describe(each.day, days.actual(each.room, each.day))))
  end
end

---Call it on the stage, when the site has been loaded.
---@param invocation { site: (fun(self): projector.Site), remark: fun(self, line: string) } the command
---@param span projector.Span the time in question; `to` may be math.huge
---@param has_projectors? boolean those that are out of service matter too
function M.follow(invocation, span, has_projectors)
  local site = invocation:site()
  local function remark(line) invocation:remark(line) end
  local found, problem = peek.records(places.find_state(),
    { pause.KEY, day_records.PREFIX, has_projectors and service.PREFIX or nil })
  if problem then remark(problem .. "; so any change by staff is left out") end
  local function lasts(record)
    return type(record) == "table" and (tonumber(record.ends) or math.huge) > math.max(span.from, core.wall())
  end
  for key, record in pairs(found) do
    if key ~= pause.KEY and lasts(record) then state.note(key, record) end
  end
  days.arrange(site)
  mention_days(site, span, remark)
  for _, device in ipairs(has_projectors and site.devices or {}) do
    if service.is_disabled(device) then remark(("%s is %s"):format(device.name, service.describe(device))) end
  end
  local held = found[pause.KEY]
  if type(held) == "table" and type(held.ends) == "number" and held.ends > core.wall() then
    remark(("the schedule is paused until %s; this is shown as if it were not"):format(instant.format(held.ends)))
  end
end

return M
