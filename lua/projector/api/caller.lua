-- A script that the daemon runs for the command line has the output and the working directory of whoever asked.

local M = {}

---@param write fun(bytes: string)
---@return table
local function file_for(write)
  local function nothing(self) return self end
  local file = { flush = nothing, setvbuf = nothing }
  function file:write(...)
    write(table.concat({ ... }))
    return self
  end
  return file
end

---@param invocation projector.Invocation
---@param globals table its script's
function M.adapt(invocation, globals)
  local output = invocation.output
  local function locate(path) return type(path) == "string" and invocation:locate(path) or path end
  local function located(call)
    return function(path, ...) return call(locate(path), ...) end
  end
  globals.io = setmetatable({
    stdout = file_for(output.json and output.err or output.out),
    stderr = file_for(output.err),
    open = located(io.open),
    lines = located(io.lines),
  }, { __index = io })
  globals.os = setmetatable({
    remove = located(os.remove),
    rename = function(from, to) return os.rename(locate(from), locate(to)) end,
  }, { __index = os })
  globals.dofile, globals.loadfile = located(globals.dofile), located(loadfile)
end

return M
