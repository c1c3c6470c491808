-- projector.secret: passwords and tokens that stay out of the site file.

local check = require("projector.base.check")
local errors = require("projector.base.errors")
local outside = require("projector.host.outside")
local secrets = require("projector.base.secrets")

local M = {}

local SIZE_LIMIT = 64 * 1024
local ENOENT = 2

---@param name string
---@return string?
local function read_credential(name)
  local directory = os.getenv("CREDENTIALS_DIRECTORY")
  if not directory or directory == "" then return nil end
  local file <close>, problem, number = io.open(directory .. "/" .. name, "rb")
  if number == ENOENT then return nil end
  local value
  if file then value, problem = file:read(SIZE_LIMIT + 1) end
  if problem then errors.raise("denied", ("cannot read the credential %s: %s"):format(name, problem)) end
  if #(value or "") > SIZE_LIMIT then
    errors.raise("limit", ("the credential %s is larger than %d bytes"):format(name, SIZE_LIMIT))
  end
  -- What an editor or `echo` adds is not part of it.
  return ((value or ""):gsub("^\u{FEFF}", ""):gsub("\r?\n$", ""))
end

---Reads a systemd credential, or else an environment variable. From then on, logs and errors hide its value.
---@param name string
---@return string
function M.read(name)
  if not check.string(name, "a secret's name"):find("^[%w_][%w_.-]*$") or #name > 255 then
    errors.raise("bad_value", "a secret's name is made of letters, digits, _, . and -, as in PANEL_TOKEN")
  end
  if outside.hides_secrets() then return "stand-in-for-" .. name end
  local value = read_credential(name) or os.getenv(name)
  if not value or value == "" then
    errors.raise("bad_value", ("the secret %s is %s; set the environment variable %s, or give the service "
      .. "LoadCredential=%s:FILE"):format(name, value and "empty" or "missing", name, name))
  end
  secrets.hide(value)
  return value
end

return M
