-- What lies between the engine and an emulator. It can be pulled or stall, and knows which command each answer is for.

local core = require("projector.core")

local M = {}

local RECENT_COMMANDS = 32

---@class simulation.Command one that has left the engine
---@field label string
---@field time number
---@field is_optional? boolean nobody waits long for its answer
---@field phase? projector.emulator.Phase the emulator's, as the command reached it
---@field report? string the frame that comes unasked before its answer
---@field reported_phase? projector.emulator.Phase if that frame is a status
---@field answer? string as the emulator meant it
---@field is_refused? boolean a fault has made the emulator refuse it
---@field said? string what has been delivered for it

---@alias simulation.Status { time: number, phase: projector.emulator.Phase }

---@class simulation.Cable
---@field leaving? simulation.Command the last that the engine sent
---@field recent simulation.Command[] those that the last bytes delivered were for, newest first
---@field report? string the last unasked frame
---@field reported_at? number
---@field answered table<string, number> by label: when the last command left whose answer has been delivered
---@field last_answered table<string, simulation.Command> that command
---@field on_dropped fun(command: simulation.Command, awaited: simulation.Command) it met a projector that was busy
---@field is_cut? boolean bytes vanish
---@field is_unplugged? boolean connections are closed, and new ones too
local Cable = {}
Cable.__index = Cable

function Cable:deliver(parcel)
  if self.is_cut or not parcel.connection.open then return end
  local command = parcel.command
  if command then
    self.answered[command.label], self.last_answered[command.label] = command.time, command
    command.said = (command.said or "") .. parcel.bytes
    if self.recent[1] ~= command then table.insert(self.recent, 1, command) end
    self.recent[RECENT_COMMANDS + 1] = nil
  end
  if command and command.report then self.reported_at, self.report = core.now(), command.report end
  parcel.peer.write(parcel.bytes)
end

---After a stall the engine gets many answers at once, so only its bytes tell which one a frame is.
---@return simulation.Command? the last that was answered with this frame
function Cable:cause_of(frame)
  for _, command in ipairs(self.recent) do
    if (command.answer or ""):sub(1, #frame) == frame and command.said:find(frame, 1, true) then return command end
  end
end

---@param label string of the question for the status
---@return simulation.Status? what this frame tells, if it is an answer to that question or an unasked status
function Cable:status_in(frame, label)
  for _, command in ipairs(self.recent) do
    if command.reported_phase and command.report == frame and command.said:find(frame, 1, true) then
      return { time = command.time, phase = command.reported_phase }
    end
  end
  local command = self:cause_of(frame)
  if command and command.label == label and command.phase and not command.is_refused then return command end
end

---Holds back what the projector says, and then delivers it in order.
function Cable:stall(seconds)
  if self.held then return end
  self.held = {}
  core.after(seconds, function()
    local held = self.held
    self.held = nil
    for _, parcel in ipairs(held) do self:deliver(parcel) end
  end)
end

function Cable:unplug()
  self.is_unplugged = true
  self.emulator:disconnect()
end

function Cable:mend()
  self.is_cut, self.is_unplugged = nil, nil
end

---Stands in the place of the emulator's own `connect`.
function Cable:connect(connect, way, peer)
  if self.is_unplugged then return nil end
  local emulator, connection = self.emulator, nil
  connection = connect(emulator, way, {
    close = peer.close,
    write = function(bytes)
      if not connection then return peer.write(bytes) end
      local parcel = { bytes = bytes, peer = peer, connection = connection, command = self.taken }
      if self.held then table.insert(self.held, parcel) else self:deliver(parcel) end
    end,
  })
  return connection and {
    hangup = function() connection:hangup() end,
    receive = function(_, bytes)
      if self.is_cut then return end
      local dropped, command = emulator.counts.dropped, self.leaving
      if command then command.phase = emulator.unit.power.phase end
      connection:receive(bytes)
      if emulator.counts.dropped > dropped then return self.on_dropped(command, self.taken) end
      self.taken = command
    end,
  }
end

---@param emulator projector.Emulator that nothing has connected to yet
---@return simulation.Cable
function M.attach(emulator)
  local cable = setmetatable({ emulator = emulator, recent = {}, answered = {}, last_answered = {} }, Cable)
  local connect, faults = emulator.connect, emulator.unit.faults
  local distort, strikes, unit = faults.distort, faults.strikes, emulator.unit
  local value_of, is_status = unit.value, false
  function unit.value(_, item)
    is_status = item.name == unit.model.power.status
    return value_of(unit, item)
  end
  function faults.strikes(_, name)
    local value = strikes(faults, name)
    if name == "slow" or name == "late" then is_status = false end -- An unasked frame is made after these.
    if value and (name == "nak" or name == "refuse") and cable.leaving then cable.leaving.is_refused = true end
    return value
  end
  function faults.distort(_, answer, before, wire)
    if before ~= "" then cable.leaving.report = before end
    if before ~= "" and is_status then cable.leaving.reported_phase = unit.power.phase end
    if cable.leaving then cable.leaving.answer = answer end
    return distort(faults, answer, before, wire)
  end
  function emulator.connect(_, way, peer) return cable:connect(connect, way, peer) end
  return cable
end

return M
