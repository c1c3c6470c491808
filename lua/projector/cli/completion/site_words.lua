-- The words for a command line that depend on the site. It is loaded as for a rehearsal, and is not heard.

local core = require("projector.core")
local models = require("projector.model")
local places = require("projector.host.places")
local site_file = require("projector.site.file")
local sites = require("projector.site")
local stage = require("projector.rehearsal.stage")
local tasks = require("projector.task")

local M = {}

local PORTS = { "emulator", "tcp://" }
local SERIAL_FOLDERS = { ["/dev/"] = "^tty%u", ["/dev/serial/by-id/"] = "" }

---@type projector.Output
local MUTE = { out = function() end, err = function() end }

---Makes the site the running task's. A broken one counts as none.
---@param parsed projector.Arguments
local function enter_site(parsed)
  stage.set({})
  local context, nowhere = tasks.context(), assert(stage.open_file("/dev/null", "w"))
  local given = parsed.options.site and parsed.options.site:gsub("^~/", function()
    return (os.getenv("HOME") or "~") .. "/"
  end)
  io.stdout, io.stderr = nowhere, nowhere -- luacheck: ignore 122
  local loading = tasks.start(site_file.load, { name = "the site", context = { output = MUTE } },
    places.find_site(given))
  local is_loaded, site = pcall(loading.share, loading)
  context.site = is_loaded and site or nil
end

---The ids, or the ends of ids where only those begin with what is typed.
---@param typed string
---@return string[]
local function model_names(typed)
  local list = {}
  for _, id in ipairs(models.ids()) do
    local start = ("-" .. id):lower():find("-" .. typed:lower(), 1, true)
    local is_clear, meant = pcall(models.match, start and id:sub(start))
    list[#list + 1] = is_clear and meant == id and id:sub(start) or id
  end
  return list
end

---@param model string
---@return string[]
local function ports_of(model)
  local definition, list = models.find(model), { table.unpack(PORTS) }
  for _, scheme in ipairs(definition.network) do list[#list + 1] = scheme .. "://" end
  for folder, pattern in pairs(definition.serial and SERIAL_FOLDERS or {}) do
    for _, name in ipairs(core.list_directory(folder) or {}) do
      list[#list + 1] = name:find(pattern) and folder .. name or nil
    end
  end
  table.sort(list)
  return list
end

---@param parsed projector.Arguments
---@param typed string
---@return string[]
function M.models(parsed, typed)
  enter_site(parsed)
  return model_names(typed)
end

---The site's names and tags. Where none of them fits, MODEL@ and then its ports.
---@param parsed projector.Arguments
---@param typed string
---@return string[]
function M.devices(parsed, typed)
  enter_site(parsed)
  local list, model = require("projector.repl.vocabulary").targets(true), typed:match("^([^@/]+)@")
  for _, name in ipairs(list) do
    if name:lower():sub(1, #typed) == typed:lower() then return list end
  end
  for _, word in ipairs(model and ports_of(model) or model_names(typed)) do
    list[#list + 1] = model and model .. "@" .. word or word .. "@"
  end
  return list
end

---@param parsed projector.Arguments
---@return string[]
function M.scenes(parsed)
  enter_site(parsed)
  local list = {}
  for position, scene in ipairs(sites.current():all("scene")) do list[position] = scene.name end
  return list
end

---@param parsed projector.Arguments
---@return string[]
function M.rooms(parsed)
  enter_site(parsed)
  local list = {}
  for position, room in ipairs(sites.current().rooms) do list[position] = room.name end
  return list
end

---The items or keys that a call on the command's DEVICE takes, or the values of one item.
---@param parsed projector.Arguments
---@param call string
---@param item? string
---@return string[]
function M.of_call(parsed, call, item)
  enter_site(parsed)
  local list = {}
  for _, device in ipairs((require("projector.device.open").select(parsed.words[1]))) do
    local place = { is_method = true, owner = device, name = call, position = item and 2 or 1, arguments = { item } }
    for _, word in ipairs(require("projector.repl.vocabulary").of(place) or {}) do
      list[#list + 1] = word == true and "on" or word or "off"
    end
  end
  return list
end

return M
