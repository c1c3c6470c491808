-- Sony ADCP.
--
-- A code is the command. What follows a dot picks a member of the answer: "timer.light_src". A key's code is its whole
-- line. A value that is text goes in quotes, but an action's value is sent as it is.

local REFUSALS = {
  err_cmd = { "rejected", "err_cmd, this projector lacks the command" },
  err_option = { "rejected", "err_option, the command does not take this form or value" },
  err_val = { "rejected", "err_val, the value is out of range, or not valid now" },
  err_inactive = { "not_applicable", "err_inactive, not usable now; it may need a signal, or another input" },
  err_auth = { "denied", "wrong ADCP password" },
  err_internal1 = { "resend", "err_internal1, a fault of communication inside the projector" },
  err_internal2 = { "resend", "err_internal2, a fault of communication inside the projector" },
}
-- Every model has these. Their err_cmd comes from a low-power standby, which takes a command only the second time.
local ON_EVERY_MODEL = { power = true, power_status = true, error = true, warning = true, timer = true }
-- The answers that are lists: what tells each from the others, and its word for "none".
local LISTS = { error = { "err", "no_err" }, warning = { "warn", "no_warn" } }
local ESCAPES = { b = "\b", f = "\f", n = "\n", r = "\r", t = "\t" }

local function greet(link)
  if not link.direct then return end
  local challenge = link:read()
  if challenge == "NOKEY" then return end
  if not challenge:find("^%x+$") then return nil, "rejected", "its greeting is not ADCP's; check the port number" end
  if not link.options.password then return nil, "denied", "ADCP asks for a password; give password" end
  link:write(projector.hash("sha256", challenge .. link.options.password) .. "\r\n")
  if link:read():lower() ~= "ok" then return nil, table.unpack(REFUSALS.err_auth) end
end

local function encode(request)
  local value = request.value
  if request.operation == "get" then return request.code:match("^[^.]*") .. " ?\r\n" end
  if request.operation == "set" and type(value) == "string" then value = '"' .. value:gsub('["\\]', "\\%0") .. '"' end
  return request.code .. (value and " " .. value or "") .. "\r\n"
end

local function unquote(text)
  return (text:gsub("\\(.)(%x?%x?%x?%x?)", function(char, digits)
    if char == "u" and #digits == 4 then return utf8.char(tonumber(digits, 16)) end
    return (ESCAPES[char] or char) .. digits
  end))
end

local function list_of(line, mark, none)
  if not line:find("^%[[^{]*%]$") or line:find('"') and not line:find(mark, 1, true) then return nil end
  local list = {}
  for word in line:gmatch('"(.-)"') do list[#list + 1] = word ~= none and word or nil end
  return list
end

local function member_of(line, name)
  if not line:find("^%[%s*{.*}%s*%]$") then return nil end
  for key, number in line:gmatch('"([%w_]+)"%s*:%s*(-?%d+)') do
    if key == name then return number end
  end
  return nil, "rejected", "this projector does not tell " .. name
end

-- No answer names its command. So each read takes only its own shape, which lets the lists serve as fences.
local function decode(line, request)
  if line == "" or line:find("[^ -~]") and not line:find('^".*"$') then return false end
  local command, member = request.code:match("^([%w_]*)%.?([%w_]*)")
  local refusal = REFUSALS[line:match('^"?([%w_]+)"?$')]
  if refusal == REFUSALS.err_cmd and ON_EVERY_MODEL[command] then return nil, "resend", "err_cmd, it is waking up" end
  if refusal then return nil, table.unpack(refusal) end
  if request.operation ~= "get" then return line:lower() == "ok" or nil end
  if LISTS[command] then return list_of(line, table.unpack(LISTS[command])) end
  if member ~= "" then return member_of(line, member) end
  local text = line:match('^"(.*)"$')
  return text and unquote(text) or line:match("^-?%d+$")
end

projector.protocol{
  id = "adcp",
  port = 53595,
  model = "sony-adcp",
  frame = "\r\n",
  greet = greet,
  encode = encode,
  decode = decode,
}
