-- projector.hash and projector.random.

local check = require("projector.base.check")
local digest = require("projector.core.digest")
local errors = require("projector.base.errors")

local M = {}

local RANDOM_BYTES_AT_MOST = 65536
local RANDOM_BYTES_AT_ONCE = 256
local check_kind = check.one_of("md5", "sha1", "sha256", "sha512")

---@param kind "md5"|"sha1"|"sha256"|"sha512"
---@param text string
---@return string hex in small letters
function M.hash(kind, text)
  kind = check_kind(kind, "the kind of hash")
  if type(text) ~= "string" then errors.raise("bad_value", "projector.hash takes text, not a " .. type(text)) end
  return digest.hash(kind, text)
end

---@param count integer
---@return string bytes
function M.random(count)
  local parts = {}
  for left = check.integer(0, RANDOM_BYTES_AT_MOST)(count, "the number of random bytes"), 1, -RANDOM_BYTES_AT_ONCE do
    parts[#parts + 1] = digest.random(math.min(left, RANDOM_BYTES_AT_ONCE))
  end
  return table.concat(parts)
end

return M
