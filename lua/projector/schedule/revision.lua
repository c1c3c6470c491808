-- Tells that a site's times have changed with no reload: a calendar was read anew, or staff have changed a day.

local M = {}

---@type fun()[]
local watchers = {}

---@param watcher fun() must not wait
function M.watch(watcher)
  watchers[#watchers + 1] = watcher
end

function M.announce()
  for _, watcher in ipairs(watchers) do watcher() end
end

return M
