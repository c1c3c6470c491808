local errors = require("projector.base.errors")
local returned = require("projector.api.returned")
local runs = require("projector.scene.runs")
local scenes = require("projector.scene")
local text = require("projector.base.text")

local BOOLEANS = { ["true"] = true, ["false"] = false }

---Only what reads back the same is a number, so "007" and "1.10" stay text.
---@param word string
---@return boolean|number|string
local function value_of(word)
  if BOOLEANS[word] ~= nil then return BOOLEANS[word] end
  local number = tonumber(word)
  return number and tostring(number) == word and number or word
end

---@param words string[]
---@return table<string, string|number|boolean>
local function arguments_of(words)
  local args = {}
  for _, word in ipairs(words) do
    local key, value = word:match("^([^=]+)=(.*)$")
    if not key then
      errors.raise("bad_value", errors.show(word) .. " is not KEY=VALUE (quote a scene's name that has spaces)")
    end
    args[key] = value_of(value)
  end
  return args
end

---@type projector.Command|{ arguments_of: function }
return {
  usage = "[NAME [KEY=VALUE...]]",
  summary = "run a scene of the site to its end, or list them",
  details = "The scene gets the pairs as its argument; numbers, true and false arrive as such.\n\n"
    .. '  projector scene "movie night" input=hdmi2',
  is_served = true,
  arguments_of = arguments_of,
  run = function(invocation, name, ...)
    local site = invocation:named_site()
    if name then
      local args = arguments_of({ ... })
      return returned.show(invocation, runs.run(scenes.find(name), args, "command line"))
    end
    local list, lines = {}, {}
    for position, scene in ipairs(site:all("scene")) do
      list[position], lines[position] = { name = scene.name, mode = scene.mode }, text.printable(scene.name)
    end
    invocation:result(list, table.concat(lines, "\n"))
    if not list[1] then invocation:remark(site.path .. " defines no scene") end
  end,
}
