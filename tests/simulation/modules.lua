-- Lets a trial require the simulation's modules, and the specs' support. It is run with the path of this folder.
--
-- A cancellation may interrupt a script anywhere, and the library only where it waits. The checks must never be cut
-- short, so they are loaded under the library's name.

local text = require("projector.base.text")

local folder = ...
local FOLDERS = { simulation = folder, support = folder .. "/../spec/support" }

table.insert(package.searchers, 1, function(name)
  local top, stem = name:match("^(%a+)%.(.*)")
  local path = FOLDERS[top] and ("%s/%s.lua"):format(FOLDERS[top], stem:gsub("%.", "/"))
  return path and assert(load(text.read(path), "@<projector>/" .. name))
end)
rawset(_G, "require", require("_G").require) -- Lua's own, which does not look among a site's neighbours first.
