local returned = require("projector.api.returned")
local script = require("projector.site.script")
local script_site = require("projector.api.script_site")

local STARTS_STATEMENT = {}
for word in ("do for function goto if local repeat return while"):gmatch("%l+") do STARTS_STATEMENT[word] = true end

---An expression, or else statements. What is neither gets the message for the one that it looks like.
---@param code string
---@param globals table
---@return function
local function compile(code, globals)
  local chunk, problem = load("return " .. code, "@eval", "t", globals)
  chunk = chunk or load(code, "@eval", "t", globals)
  if chunk then return chunk end
  local is_statement = STARTS_STATEMENT[code:match("^%s*([%w_]*)")] or problem:find("<eof>'? expected")
  return script.compile(is_statement and code or "return " .. code, "eval", globals)
end

---@type projector.Command
return {
  usage = "CODE",
  summary = "run a line of Lua, and print its value",
  details = "  projector eval 'projector.open(\"cinema\"):get(\"lamp_hours\")'",
  at_least = 1,
  at_most = 1,
  is_served = true,
  run = function(invocation, code)
    local globals = script_site.enter(invocation, "eval")
    returned.show(invocation, compile(code, globals)())
  end,
}
