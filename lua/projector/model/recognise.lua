-- Finds the table for the name that a Sony gives itself, over SDCP or in an announcement.

local models = require("projector.model")
local names = require("projector.base.names")

local M = {}

M.GENERIC = "sony-generic"

---"Sony VPL-VW1100ES", "sony-vpl-vw1100es" and "VW1100ES" are one name.
---@param name string
---@return string
local function essence(name)
  return (names.fold(name):gsub("^sony", ""):gsub("^vpl", ""))
end

---Where a name is written, in the order of trust.
---@type (fun(model: projector.Model): string)[]
local SPELLINGS = {
  function(model) return model.id end,
  function(model) return model.name end,
  function(model) return model.id:match("[^-]*$") end,
}

---The usual case, which builds no other model.
---@param wanted string an essence
---@return projector.Model?
local function by_usual_id(wanted)
  local id = models.match("sony-vpl-" .. wanted)
  if not id or essence(id) ~= wanted then return nil end
  local can_be_opened, model = pcall(models.find, id)
  return can_be_opened and model or nil
end

---@param model? projector.Model
---@return boolean
local function is_sony(model)
  return model ~= nil and model.protocol == "sony" and model.id ~= M.GENERIC
end

---@param told string which may lack its "ES"
---@return projector.Model? model of the running task's site, or built in
function M.find(told)
  local short = essence(told)
  if not short:find("^%w+$") then return nil end
  for _, wanted in ipairs({ short, short .. "es" }) do
    local usual = by_usual_id(wanted)
    if is_sony(usual) then return usual end
    local all = models.all()
    for _, spelling in ipairs(SPELLINGS) do
      for _, model in ipairs(all) do
        if is_sony(model) and essence(spelling(model)) == wanted then return model end
      end
    end
  end
end

return M
