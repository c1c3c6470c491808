-- Sony's RS-232 frames.

local core = require("projector.core")

---@type projector.Protocol
return {
  name = "sony",
  codec = require("projector.protocol.binary"),
  by_code = true,
  open = function() return core.protocol("sony") end,
  is_key = function(bytes) return bytes:find("^\xA9[\x17\x19\x1B].\0...\x9A$") ~= nil end,
}
