-- How the reserve is shared out while the system has no memory at all.

-- luacheck: read globals shortage
local errors = require("projector.base.errors")

---Runs `fn` as a task of its own, with every allocation failing.
---@return boolean ok, any result
local function starve(fn)
  local task = projector.spawn(fn)
  shortage.start{ first = 1, lasts = true }
  task:wait()
  shortage.stop()
  return pcall(task.join, task)
end

local function check_stopped(ok, failure)
  assert(not ok and errors.is(failure, "limit") and failure.message:find("memory"), tostring(failure))
end

-- A script that wants ever more is stopped, while there is still enough for its clean-up and for others.
local p = projector.open("hw50es@emulator?power=on")
p:set("picture_mute", true)
local bystander, links = projector.spawn(p.set, p, "contrast", 7), 0
local ok, failure = starve(function()
  local _ <close> = setmetatable({}, { __close = function() p:set("picture_mute", false) end })
  local chain
  while true do chain, links = { chain }, links + 1 end -- luacheck: ignore 321
end)
check_stopped(ok, failure)
assert(failure.message == "the system has no memory left" and links < 5000, tostring(failure))
bystander:join()
assert(p.emulator:peek("contrast") == 7 and not p.emulator:peek("picture_mute"))

-- A large block is refused.
check_stopped(starve(function() return ("x"):rep(200000) end))

-- Garbage is collected before anybody is stopped.
collectgarbage("stop")
local weak = setmetatable({ {} }, { __mode = "v" })
assert(starve(function()
  for _ = 1, 1000 do local _ = {} end
end))
assert(not weak[1], "no collection was made")
collectgarbage("restart")

-- A block keeps its contents on its way into the reserve, and out again.
local list = {}
local function grow(size)
  for position = #list + 1, size do list[position] = position end
end
grow(100)
assert(starve(function() grow(1000) end))
grow(10000)
for position = 1, 10000 do assert(list[position] == position) end
