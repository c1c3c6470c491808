-- PJLink, classes 1 and 2.
--
-- A code is the class and the command, as in "1POWR". What follows a dot picks a part: "1LAMP.3" is the third word of
-- the answer, and "1AVMT.1" the picture's mute. What follows a question mark is asked with it: "2INNM?31". A key's code
-- has its parameter: "1POWR 1".

local REFUSALS = {
  ERR1 = { "rejected", "ERR1, this projector lacks the command, or the part that it is about" },
  ERR2 = { "rejected", "ERR2, this projector lacks that value" },
  ERR3 = { "later", "ERR3, not now" },
  ERR4 = { "rejected", "ERR4, the projector reports that it has failed; read its faults" },
}
local HAS_BOTH_CLASSES = { INPT = true, INST = true }
local IS_FREE_TEXT = { NAME = true, INF1 = true, INF2 = true, INFO = true, INNM = true, SNUM = true, SVER = true }
local BOTH_MUTES = "3"

local function hex(bytes)
  return (bytes:gsub(".", function(char) return ("%02x"):format(char:byte()) end))
end

---Answers a challenge with SHA-256, which the client has to ask for.
local function sha256_prefix(link, password)
  link:write("PJLINK 2\r")
  local theirs = link:read():upper():match("^%s*PJLINK 2 (%x+)$")
  if not theirs or #theirs ~= 32 then return nil end
  local ours = projector.random(16)
  local mixed = ours:gsub("()(.)", function(position, char)
    return string.char(char:byte() ~ tonumber(theirs:sub(2 * position - 1, 2 * position), 16))
  end)
  return hex(ours) .. projector.hash("sha256", hex(mixed) .. password)
end

local function greet(link)
  local mode, challenge
  repeat
    mode, challenge = link:read():match("^%s*[Pp][Jj][Ll][Ii][Nn][Kk] (%S+) ?(%S*)")
  until mode
  if mode == "0" then return end
  if mode ~= "1" then return nil, "denied", "PJLink turns this connection away" end
  local password = link.options.password
  if not password then return nil, "denied", "PJLink asks for a password; give password" end
  if link.options.auth == "md5" then return link:prefix(projector.hash("md5", challenge .. password)) end
  local prefix = sha256_prefix(link, password)
  if not prefix then return nil, "denied", "it offers no SHA-256, so the password was not tried; use auth=md5" end
  link:prefix(prefix)
end

local function encode(request)
  local class, command, rest = tostring(request.code):match("^([12])(%w%w%w%w)(.*)$")
  if not class then return nil, 'a code is a class and a command, such as "1POWR"' end
  local parameter = request.value and tostring(request.value) or rest:match("^ (.*)") or rest:match("^%?.*") or "?"
  if HAS_BOTH_CLASSES[command] and request.options.class == "2" then class = "2" end
  if request.operation == "set" and command == "AVMT" and rest ~= "" then
    parameter = (request.options.mute == "joint" and BOTH_MUTES or rest:sub(2)) .. parameter
  elseif request.operation == "set" and command == "INPT" and class == "1" and not parameter:find("^[1-5][1-9]$") then
    return nil, "only class 2 has this input; add ?class=2 to the port"
  end
  return ("%%%s%s %s\r"):format(class, command, parameter)
end

---The value that a get asks for, out of the parameter of its answer.
local function part_of(parameter, command, part)
  if command == "AVMT" then
    local muted, state = parameter:match("^([123])([01])$")
    return muted and ((muted == part or muted == BOTH_MUTES) and state or "0")
  end
  local words = {}
  for word in parameter:gmatch("%S+") do words[#words + 1] = word end
  if words[tonumber(part)] then return words[tonumber(part)] end
  return nil, "rejected", "this projector has no such part"
end

local function decode(line, request)
  if line:upper():find("^%s*PJLINK ERRA$") then return nil, "denied", "wrong PJLink password" end
  local command, parameter = line:match("^%s*%%[12](%w%w%w%w)=(.*)$")
  if not command then return false end
  command = command:upper()
  if request.operation ~= "raw" and command ~= request.code:sub(2, 5):upper() then return nil end
  local word = parameter:upper()
  if word == "ERR2" and command == "AVMT" then
    return nil, "rejected", "ERR2, it may mute picture and sound only together; add ?mute=joint to the port"
  end
  if REFUSALS[word] then return nil, table.unpack(REFUSALS[word]) end
  if request.operation ~= "get" then return word == "OK" or nil end
  if word == "OK" and not IS_FREE_TEXT[command] then return nil, "resend", "OK is no answer to a question" end
  local part = request.code:match("%.(%d+)$")
  if part then return part_of(parameter, command, part) end
  return command == "INPT" and word or parameter
end

projector.protocol{
  id = "pjlink",
  port = 4352,
  model = "pjlink",
  options = { auth = { "md5", "sha256" }, class = { "1", "2" }, mute = { "separate", "joint" } },
  frame = "\r",
  greet = greet,
  encode = encode,
  decode = decode,
}
