-- What every Sony with the 8-byte RS-232 protocol has in common.

projector.model{
  id = "sony-projector",
  abstract = true,
  protocol = "sony",
  serial = { baud = 38400, parity = "even" },
  timing = { gap = 0, key_gap = 0.045 },

  -- No item switches the power: keys do, and the status may take ten seconds to admit it.
  power = {
    states = {
      off     = { "standby", "saving_standby" },
      warming = { "start_up", "startup_lamp" },
      on      = { "power_on" },
      cooling = { "cooling_1", "cooling_2", "saving_cooling_1", "saving_cooling_2" },
    },
    toggle = "power_toggle",
    lag = 10,
  },
  probes = { "power_status", "errors" },

  items = {
    -- Status. Each model adds `errors`, because the flags differ.
    power_status = { code = 0x0102, access = "r", standby = true,
                     values = { standby = 0, start_up = 1, startup_lamp = 2, power_on = 3, cooling_1 = 4, cooling_2 = 5,
                                saving_cooling_1 = 6, saving_cooling_2 = 7, saving_standby = 8 } },
    lamp_hours   = { code = 0x0113, access = "r", standby = true, range = { 0, 65535 } },

    -- Setup
    picture_mute = { code = 0x0030, group = "setup", kind = "switch", snapshot = false },

    -- Picture
    contrast     = { code = 0x0010, range = { 0, 100 } },
    brightness   = { code = 0x0011, range = { 0, 100 } },
    color        = { code = 0x0012, range = { 0, 100 } },
    hue          = { code = 0x0013, range = { 0, 100 } },
    sharpness    = { code = 0x0014, range = { 0, 100 } },
  },

  keys = {
    -- Power and inputs
    power_on      = 0x172E,  power_off       = 0x172F,  power_toggle = 0x1715,
    input_a       = 0x172B,  input_select    = 0x1757,

    -- Menu
    menu          = 0x1729,  enter           = 0x175A,  reset        = 0x177B,
    up            = 0x1735,  down            = 0x1736,
    left          = 0x1734,  right           = 0x1733,
    status_on     = 0x1725,  status_off      = 0x1726,

    -- Picture
    contrast_up   = 0x1718,  contrast_down   = 0x1719,
    color_up      = 0x171A,  color_down      = 0x171B,
    brightness_up = 0x171E,  brightness_down = 0x171F,
    hue_up        = 0x1720,  hue_down        = 0x1721,
    sharpness_up  = 0x1722,  sharpness_down  = 0x1723,
    picture_mute  = 0x1724,  phase           = 0x1961,
  },
}
