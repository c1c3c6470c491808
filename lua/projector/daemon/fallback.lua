-- The Lua files of the last site that loaded, kept in one file of the state, for a start at which the site is broken.

local files = require("projector.state.files")
local names = require("projector.base.names")
local output = require("projector.task.output")
local tasks = require("projector.task")

local M = {}

local HEADING = "projector site 1\n"
-- A file's name and its text.
local ENTRY = "<s4s4"
local BYTES_AT_MOST = 64 << 20
local FAREWELL_SECONDS = 1

local lane = files.lane()
---@type string
local path
---@type projector.Task?
local saving

---@param directory string of the state
function M.start(directory)
  path = directory .. "/last-site"
end

---@param bytes string
---@return string? problem
local function save(bytes)
  if #bytes > BYTES_AT_MOST then return ("its files are larger than %d MB"):format(BYTES_AT_MOST >> 20) end
  if select(3, lane:read(path, BYTES_AT_MOST)) == bytes then return nil end
  return lane:replace(path, bytes)
end

---Never waits.
---@param site projector.Site has just been taken up
function M.keep(site)
  local parts, earlier = { HEADING }, saving
  for _, file in ipairs(names.sorted(site.files)) do
    parts[#parts + 1] = ENTRY:pack(site:name_within(file), site.files[file])
  end
  saving = tasks.start(function()
    if earlier then earlier:wait() end
    earlier = nil
    local has_ended, problem = pcall(save, table.concat(parts))
    if problem then output.log_own("cannot keep a copy of the site: " .. (has_ended and problem or problem.message)) end
  end, { name = "the copy of the site", background = true })
end

---@return table<string, string>? copy the text of each file, by its name within the site's folder
function M.read()
  local has_ended, _, _, bytes = pcall(lane.read, lane, path, BYTES_AT_MOST)
  if not has_ended or not bytes or bytes:sub(1, #HEADING) ~= HEADING then return nil end
  local copy, position = {}, #HEADING + 1
  while position <= #bytes do
    local is_whole, name, text, after = pcall(string.unpack, ENTRY, bytes, position)
    if not is_whole then return nil end
    copy[name], position = text, after
  end
  return next(copy) and copy
end

function M.stop()
  if saving then saving:wait(FAREWELL_SECONDS) end
end

return M
