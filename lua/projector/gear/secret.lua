-- projector.secret: passwords and tokens that stay out of the site file.

local check = require("projector.base.check")
local errors = require("projector.base.errors")
local names = require("projector.base.names")
local outside = require("projector.host.outside")
local secrets = require("projector.base.secrets")

local M = {}

local SIZE_LIMIT = 64 * 1024
local ENOENT = 2
local STAND_IN = "stand-in-for-"
-- A shorter one may turn up in a text by chance.
local SHORTEST_DISGUISED_BYTES = 8

---@type table<string, string|false> those that a site has asked for; false if it has only had the stand-in
local values = {}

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

---@param name string
---@return string
local function read_value(name)
  local value = read_credential(name) or os.getenv(name)
  if not value or value == "" then
    errors.raise("bad_value", ("the secret %s is %s; set the environment variable %s, or give the service "
      .. "LoadCredential=%s:FILE"):format(name, value and "empty" or "missing", name, name))
  end
  secrets.hide(value)
  values[name] = value
  return value
end

---Reads a systemd credential, or else an environment variable. From then on, logs and errors hide its value.
---@param name string
---@return string
function M.read(name)
  if not check.string(name, "a secret's name"):find("^[%w_][%w_.-]*$") or #name > 255 then
    errors.raise("bad_value", "a secret's name is made of letters, digits, _, . and -, as in PANEL_TOKEN")
  end
  if not outside.hides_secrets() then return read_value(name) end
  values[name] = values[name] or false
  return STAND_IN .. name
end

---@param text string
---@return boolean
function M.is_stand_in(text)
  return text:sub(1, #STAND_IN) == STAND_IN
end

---For a calendar's address, which a rehearsal does fetch.
---@param text string
---@return string? text with secrets in the place of their stand-ins; nil if this process has not been given one
function M.reveal(text)
  local is_whole = true
  local revealed = text:gsub(STAND_IN:gsub("%-", "%%-") .. "([%w_.-]+)", function(word)
    for size = #word, 1, -1 do
      if values[word:sub(1, size)] ~= nil then
        local is_there, value = pcall(read_value, word:sub(1, size))
        is_whole = is_whole and is_there
        return is_there and value .. word:sub(size + 1)
      end
    end
  end)
  return is_whole and revealed or nil
end

---The reverse, so that a process with a secret and one without it know an address by the same name.
---@param text string
---@return string
function M.disguise(text)
  for _, name in ipairs(names.sorted(values)) do
    local value = values[name]
    if value and #value >= SHORTEST_DISGUISED_BYTES then
      text = text:gsub(value:gsub("%W", "%%%0"), STAND_IN .. name)
    end
  end
  return text
end

return M
