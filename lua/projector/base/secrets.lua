-- The passwords and tokens that the engine has seen, so that nothing that it writes repeats one.

local M = {}

-- Hiding a shorter one would garble every line, and give it away by what is missing.
local SHORTEST_BYTES = 4
local KEPT_AT_MOST = 1000

---@type string[] longest first, since one may contain another
local hidden = {}

---@param secret string
function M.hide(secret)
  if #secret < SHORTEST_BYTES or #hidden == KEPT_AT_MOST then return end
  local position = 1
  while hidden[position] and #hidden[position] >= #secret do
    if hidden[position] == secret then return end
    position = position + 1
  end
  table.insert(hidden, position, secret)
end

---@param text string
---@return string
function M.redact(text)
  for _, secret in ipairs(hidden) do
    if text:find(secret, 1, true) then text = text:gsub((secret:gsub("%W", "%%%0")), "****") end
  end
  return text
end

return M
