-- Names that no other process will come up with, whatever a script has done to math.random.

local M = {}

local prefix
local count = 0

---@return string token letters and digits, at most 23 of them as MQTT advises for a client's id
function M.new()
  if not prefix then
    local source <close> = assert(io.open("/dev/urandom", "rb"))
    prefix = ("%014x"):format(("I7"):unpack(source:read(7)))
  end
  count = count + 1
  return ("%s%x"):format(prefix, count)
end

return M
