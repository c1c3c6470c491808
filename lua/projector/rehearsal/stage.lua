-- Cuts the process off from the world, for `check`, `next` and `rehearse`: every port becomes an emulator, calls to
-- other gear are only recorded, no file is changed, and the state is in memory.

local outside = require("projector.host.outside")
local state = require("projector.state")

local M = {}

---The real io.open.
M.open_file = io.open

---@class projector.StageOptions
---@field emulator? fun(line: projector.Line, written: table): table its options; `written` are those on its port
---@field record? fun(kind: string, text: string)

---@param record fun(kind: string, text: string)
local function spare_files(record)
  rawset(io, "open", function(path, mode)
    if type(mode) ~= "string" or not mode:find("[wa+]") then return M.open_file(path, mode) end
    record("file", "write " .. tostring(path))
    return io.tmpfile()
  end)
  local output = io.output
  rawset(io, "output", function(file) return output(type(file) == "string" and io.open(file, "w") or file) end)
  for _, call in ipairs({ "remove", "rename" }) do
    rawset(os, call, function(path)
      record("file", ("%s %s"):format(call, path))
      return true
    end)
  end
end

---For good. The clock must be virtual already.
---@param options projector.StageOptions
function M.set(options)
  local record = options.record or function() end
  local emulator = options.emulator or function() return {} end
  outside.replace({ record = record, emulator = emulator, passes_over_polls = true })
  require("projector.gear.blocking").install()
  spare_files(record)
  state.open(nil)
end

return M
