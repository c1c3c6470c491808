-- Sony's SDCP, or "PJ Talk".

local core = require("projector.core")
local sony = require("projector.protocol.sony")

local FACTORY_COMMUNITY = "SONY"

---@type projector.Protocol
return {
  name = "sdcp",
  port = 53484,
  codec = sony.codec,
  by_code = true,
  key_answer = "sometimes",
  open = function(options) return core.protocol("sdcp", options.community or FACTORY_COMMUNITY) end,
  is_key = function(bytes)
    return sony.is_key(bytes) or bytes:find("^\2\n....\0[\x17\x19\x1B]") ~= nil
      or bytes:find("^\2\n....\0\x70\1") ~= nil
  end,
  mask = function(frame)
    return (frame:gsub("\2\n(%w%w?%w?%w?)", function(community)
      return community ~= FACTORY_COMMUNITY and "\2\n" .. ("*"):rep(#community)
    end))
  end,
}
