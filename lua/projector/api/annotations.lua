-- The files of lua/meta/ that describe the public API for editors.
-- Those of the C modules are internal: they are named core*.lua, or begin with "---@meta projector.core".

local core = require("projector.core")

local M = {}

local FOLDER = "lua/meta/"

---@return table<string, string> text by file name
function M.public()
  local files = {}
  for _, name in ipairs(core.built_in_names(FOLDER)) do
    local source = core.built_in_text(FOLDER .. name .. ".lua")
    if not name:find("^core") and not source:find("^%-%-%-@meta projector%.core") then
      files[name .. ".lua"] = source
    end
  end
  return files
end

return M
