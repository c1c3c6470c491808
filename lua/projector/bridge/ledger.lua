-- The topics on which this site has left something retained. They are kept in the state, so that what an edit removes
-- is withdrawn even if the daemon was down for it, or the broker away.

local names = require("projector.base.names")
local state = require("projector.state")
local tasks = require("projector.task")
local waiting = require("projector.task.waiting")

local M = {}

-- With one more topic, it still fits a record.
local PAGE_BYTES = 8 << 10

---@type table<string, true>?
local listed
local is_stale, is_saving = false, false
local saved = waiting.condition()

---@param number integer
---@return string
local function key_of(number)
  return "mqtt retained " .. number
end

---@return table<string, true>
function M.topics()
  if listed then return listed end
  listed = {}
  local number = 1
  while type(state.recall(key_of(number))) == "string" do
    for topic in state.recall(key_of(number)):gmatch("[^\n]+") do listed[topic] = true end
    number = number + 1
  end
  return listed
end

local function save()
  while is_stale do
    is_stale = false
    local pages = {}
    for _, topic in ipairs(names.sorted(listed)) do
      if not pages[1] or #pages[#pages] > PAGE_BYTES then pages[#pages + 1] = "" end
      pages[#pages] = pages[#pages] .. topic .. "\n"
    end
    local number = 1
    while pages[number] or state.recall(key_of(number)) do
      if pages[number] ~= state.recall(key_of(number)) then state.remember(key_of(number), pages[number]) end
      number = number + 1
    end
  end
end

---Never waits.
---@param topic string
---@param is_listed boolean
function M.note(topic, is_listed)
  if (M.topics()[topic] or false) == is_listed then return end
  listed[topic], is_stale = is_listed or nil, true
  if is_saving then return end
  is_saving = true
  tasks.start(save, { name = "saving the MQTT topics", on_end = function()
    is_saving = false
    saved:notify()
  end })
end

---@param seconds number at most
function M.flush(seconds)
  saved:wait(function() return not is_saving end, seconds)
end

return M
