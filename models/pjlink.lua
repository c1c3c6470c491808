-- Any projector with PJLink. protocols/pjlink.lua explains the codes. The standard has no presets.

-- An input is a type and a number, and the maker decides which socket that is. Class 2 adds the type "internal", and
-- numbers from A to Z, which a site's model can add. Assumed: that the first digital inputs are HDMI.
local INPUTS = { ["digital1|hdmi1"] = "31", ["digital2|hdmi2"] = "32" }
local TYPES = { "rgb", "video", "digital", "storage", "network", "internal" }
for type = 1, #TYPES do
  for number = TYPES[type] == "digital" and 3 or 1, 9 do INPUTS[TYPES[type] .. number] = type .. number end
end

projector.model{
  id = "pjlink",
  name = "PJLink projector",
  family = true,
  protocol = "pjlink",
  network = { "pjlink" },
  -- The standard promises an answer in 2 s, and tells of a wrong password only after those.
  timing = { answer = 4 },

  items = {
    -- Status
    power_status     = { code = "1POWR",    access = "r", standby = true, values = { off = "0", on = "1", cooling = "2", warming = "3" } },
    lamp_hours       = { code = "1LAMP.1",  access = "r", standby = true, range = { 0, 99999 } },
    lamp_2_hours     = { code = "1LAMP.3",  access = "r", standby = true, range = { 0, 99999 } },
    -- A digit for each part: 1 is a warning, and 2 an error.
    errors           = { code = "1ERST",    standby = true, faults = true, format = "%06X",
                         flags = { fan = 0x200000,         lamp = 0x20000,         temperature = 0x2000,
                                   fan_warning = 0x100000, lamp_warning = 0x10000, temperature_warning = 0x1000,
                                   cover = 0x200,          filter = 0x20,          other = 0x2,
                                   cover_warning = 0x100,  filter_warning = 0x10,  other_warning = 0x1 } },
    inputs           = { code = "1INST",    access = "r", standby = true, kind = "text" },
    projector_name   = { code = "1NAME",    access = "r", standby = true, kind = "text" },
    maker            = { code = "1INF1",    access = "r", standby = true, kind = "text" },
    model_name       = { code = "1INF2",    access = "r", standby = true, kind = "text" },
    information      = { code = "1INFO",    access = "r", standby = true, kind = "text" },
    class            = { code = "1CLSS",    access = "r", standby = true, range = { 1, 2 } },

    -- Status, class 2
    serial_number    = { code = "2SNUM",    access = "r", standby = true, kind = "text" },
    software_version = { code = "2SVER",    access = "r", standby = true, kind = "text" },
    filter_hours     = { code = "2FILT",    access = "r", standby = true, range = { 0, 99999 } },
    lamp_model       = { code = "2RLMP",    access = "r", standby = true, kind = "text" },
    filter_model     = { code = "2RFIL",    access = "r", standby = true, kind = "text" },
    resolution       = { code = "2IRES",    access = "r", kind = "text", note = "- is no signal, and * an unknown one" },
    best_resolution  = { code = "2RRES",    access = "r", kind = "text" },
    digital1_name    = { code = "2INNM?31", access = "r", kind = "text" },
    digital2_name    = { code = "2INNM?32", access = "r", kind = "text" },

    -- Setup
    input            = { code = "1INPT",    group = "setup", values = INPUTS },
    picture_mute     = { code = "1AVMT.1",  group = "setup", kind = "switch", snapshot = false },
    sound_mute       = { code = "1AVMT.2",  group = "setup", kind = "switch", snapshot = false },

    -- Setup, class 2. The levels cannot be read.
    freeze           = { code = "2FREZ",    group = "setup", kind = "switch", snapshot = false },
    volume           = { code = "2SVOL",    group = "setup", kind = "action", values = { up = "1", down = "0" } },
    microphone       = { code = "2MVOL",    group = "setup", kind = "action", values = { up = "1", down = "0" } },
  },

  keys = { power_on = "1POWR 1", power_off = "1POWR 0" },
}
