-- Works out the hours of a site's rooms from their rules.

local hours = require("projector.time.hours")

local M = {}

---Gives each room, and each of its openings, its `hours`. Call it again when the times have been revised.
---@param site projector.Site
function M.arrange(site)
  for _, room in ipairs(site.rooms) do
    local all = {}
    for position, opening in ipairs(room.openings) do
      opening.hours = hours.of(opening.rules)
      all[position] = opening.hours
    end
    room.hours = all[2] and hours.union(all) or all[1]
  end
end

return M
