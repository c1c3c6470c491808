-- The runs that a site's schedules and hours will start.

local M = {}

-- Ends the search where `except` removes every run.
local EXCEPTED_IN_A_ROW_AT_MOST = 200000

---@class projector.ComingRun
---@field time integer
---@field scene string
---@field trigger "schedule"|"hours"

---@param schedule projector.Schedule
---@param after number
---@return integer?
function M.next_of(schedule, after)
  for _ = 1, EXCEPTED_IN_A_ROW_AT_MOST do
    after = schedule.at:next(after)
    if not after or not schedule.except:covers(after) then return after end
  end
end

---@param site projector.Site
---@return (fun(after: number): projector.ComingRun?)[]
local function sources_of(site)
  local sources = {}
  for _, schedule in ipairs(site.schedules) do
    sources[#sources + 1] = function(after)
      local time = M.next_of(schedule, after)
      return time and { time = time, scene = schedule.scene.name, trigger = "schedule", args = schedule.args }
    end
  end
  for _, opening in ipairs(site.openings) do
    sources[#sources + 1] = function(after)
      local time, is_open = opening.hours:next(after)
      return time and { time = time, scene = (is_open and opening.open or opening.close).name, trigger = "hours" }
    end
  end
  return sources
end

---Two schedules that name the same run at the same time start it once.
---@param list projector.ComingRun[]
---@param run projector.ComingRun
---@return boolean
local function is_listed(list, run)
  for position = #list, 1, -1 do
    local other = list[position]
    if other.time < run.time then break end
    if other.scene == run.scene and other.trigger == run.trigger and not run.args and not other.args then
      return true
    end
  end
  return false
end

---@param site projector.Site
---@param after number
---@param count integer at most
---@param last? number the latest time that counts
---@return projector.ComingRun[]
function M.coming(site, after, count, last)
  local sources, heads, list = sources_of(site), {}, {}
  for index, source in ipairs(sources) do heads[index] = source(after) or false end
  while #list < count do
    local first
    for index, head in ipairs(heads) do
      if head and (not first or head.time < heads[first].time) then first = index end
    end
    local run = first and heads[first]
    if not run or run.time > (last or math.huge) then break end
    if not is_listed(list, run) then list[#list + 1] = run end
    heads[first] = sources[first](run.time) or false
  end
  for _, run in ipairs(list) do run.args = nil end
  return list
end

return M
