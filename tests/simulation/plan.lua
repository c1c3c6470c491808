-- The projectors of one trial. Seeds take the ways to reach a projector in turn, so a few seeds cover them all.

local M = {}

local PROJECTORS = 4
local SERIAL, GATEWAY = "/dev/ttyUSB%d", "tcp://127.0.0.%d:4001"

M.CIRCUIT_GAP_SECONDS = 5
-- From the first of two waking keys to the second, at most.
M.PAIR_SECONDS = 12

local WAYS = {
  { "hw50es", SERIAL }, { "vw1100es", "sdcp://127.0.0.%d" }, { "hc3800", SERIAL }, { "pjlink", "pjlink://127.0.0.%d" },
  { "fx50", SERIAL }, { "sony-adcp", "adcp://127.0.0.%d" }, { "epson", SERIAL }, { "vw85", GATEWAY },
  { "hc3800", GATEWAY }, { "epson", "escvp://127.0.0.%d" }, { "sony-adcp", SERIAL }, { "vw1000es", SERIAL },
  { "fx50", GATEWAY }, { "epson", GATEWAY }, { "vw85", SERIAL }, { "sony-adcp", GATEWAY },
  { "vw1000es", "sdcp://127.0.0.%d" },
}

---@param seed integer
---@param random simulation.Random
---@return { name: string, model: string, port: string, circuit: string, password?: string }[]
function M.projectors(seed, random)
  local list = {}
  for position = 1, PROJECTORS do
    local model, port = table.unpack(WAYS[((seed - 1) * PROJECTORS + position - 1) % #WAYS + 1])
    local scheme = port:match("^(%a+):") or "serial"
    list[position] = {
      name = model .. "-" .. scheme .. "-" .. position,
      model = model,
      port = port:format(position),
      circuit = random:chance(0.8) and "hall" or "foyer",
      password = (scheme == "pjlink" or scheme == "adcp") and random:chance(0.5) and "sesame" or nil,
    }
  end
  return list
end

return M
