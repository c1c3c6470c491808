-- What Sony's home cinema projectors have in common.

projector.model{
  id = "sony-home-cinema",
  abstract = true,
  extends = "sony-projector",

  -- In low-power standby they may answer nothing, and the first power key only wakes them.
  power = { low_power = "saving_standby" },

  items = {
    -- Status
    errors          = { code = 0x0101, standby = true, faults = true,
                        flags = { lamp = 0x01, fan = 0x02, cover = 0x04, temperature = 0x08, d5v = 0x10, power = 0x20,
                                  temperature_warning = 0x40, nvm_data = 0x80 } },

    -- Picture
    lamp_mode       = { code = 0x001A, values = { low = 0, high = 1 } },                        -- "Lamp Control"
    film_mode       = { code = 0x001F, values = { off = 0, auto_1 = 1, auto_2 = 2 } },
    noise_reduction = { code = 0x0025, values = { off = 0, low = 1, middle = 2, high = 3 } },   -- "NR"
    iris_manual     = { code = 0x0057, range = { 0, 100 } },
    motion_enhancer = { code = 0x0059, values = { off = 0, low = 1, high = 2 } },
    xv_color        = { code = 0x005A, kind = "switch" },

    -- White balance
    gain_red        = { code = 0x0050, range = { -30, 30 } },
    gain_green      = { code = 0x0051, range = { -30, 30 } },
    gain_blue       = { code = 0x0052, range = { -30, 30 } },
    bias_red        = { code = 0x0053, range = { -30, 30 } },
    bias_green      = { code = 0x0054, range = { -30, 30 } },
    bias_blue       = { code = 0x0055, range = { -30, 30 } },

    -- Screen
    overscan        = { code = 0x0023, group = "screen", kind = "switch" },
  },

  keys = {
    -- Inputs
    hdmi1  = 0x176F,  hdmi2      = 0x1770,  component       = 0x172C,

    -- Each press moves on to the next value
    preset = 0x195B,  color_temp = 0x195C,  color_space     = 0x194B,
    gamma  = 0x195E,  iris       = 0x195F,  motion_enhancer = 0x1705,
    aspect = 0x196E,

    -- Signal
    pitch  = 0x1747,  shift      = 0x1748,
  },
}
