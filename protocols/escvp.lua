-- Epson ESC/VP21, and ESC/VP.net without a password.
--
-- A code is the command. A key's code is its whole line.

local HEADER = "ESC/VP.net"
local CONNECT = HEADER .. "\x10\x03\0\0\0\0"
local EXTRA_HEADER_BYTES = 18
local ACCEPTED = 0x20
local NO_PASSWORD = "ESC/VP.net asks for a password, which is not supported; remove it there, or use pjlink://"
local REFUSALS = {
  [0x41] = { "denied", NO_PASSWORD },
  [0x43] = { "denied", NO_PASSWORD },
  [0x53] = { "later", "ESC/VP.net is unavailable; another controller may hold it" },
}

local function greet(link)
  if not link.direct then return end
  link:write(CONNECT)
  local header = link:read(#CONNECT)
  if header:sub(1, #HEADER) ~= HEADER then
    return nil, "rejected", "its greeting is not that of ESC/VP.net; check the port number"
  end
  local status, extra_headers = header:byte(-2, -1)
  if REFUSALS[status] then return nil, table.unpack(REFUSALS[status]) end
  if status ~= ACCEPTED then return nil, "rejected", ("ESC/VP.net answers with the status %02X"):format(status) end
  for _ = 1, extra_headers do link:read(EXTRA_HEADER_BYTES) end
end

-- A line and the prompt after it are one frame, so that the prompt of an IMEVENT acknowledges nothing.
local function frame(bytes)
  local junk = bytes:match("^[^!-~]+")
  if junk then return #junk, "noise" end
  if bytes:find("^:") then return 1 end
  return select(2, bytes:find("\r\n?:"))
end

local function encode(request)
  if request.operation == "get" then return request.code .. "?\r" end
  return request.code .. (request.value and " " .. request.value or "") .. "\r"
end

local function decode(bytes, request)
  if bytes == ":" then return request.operation ~= "get" or nil end
  -- An event may also come ahead of the answer, under one prompt.
  local lines = bytes:gsub("IMEVENT=[^\r]*\r\n?", "")
  local line = lines:match("^([ -~]+)\r\n?:$")
  if not line then return false end
  if line == "ERR" and request.operation == "set" and request.code == "SOURCE" then
    return nil, "later", "ERR, it lacks this input, or the signal keeps changing"
  end
  if line == "ERR" then return nil, "not_applicable", "ERR, it lacks this command or value, or cannot take it now" end
  local code, value = line:match("^([^=]+)=(.*)$")
  if request.operation ~= "get" or code ~= request.code then return nil end
  if code == "ERR" and value == "00" then return {} end
  return code == "LAMP" and value:match("^%d+") or value
end

projector.protocol{
  id = "escvp",
  port = 3629,
  model = "epson",
  frame = frame,
  greet = greet,
  encode = encode,
  decode = decode,
}
