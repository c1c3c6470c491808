projector.model{
  id = "sony-vpl-vw85",
  name = "Sony VPL-VW85",
  extends = "sony-home-cinema",
  timing = { answer = 2.7, key_answer = "sometimes" },

  items = {
    -- Status
    errors_2              = { code = 0x0125, standby = true, faults = true, flags = { lens_shutter = 0x01, highland_warning = 0x20 } },

    -- Setup
    input                 = { code = 0x0001, group = "setup",
                              values = { video = 0, s_video = 1, input_a = 2, component = 3, hdmi1 = 4, hdmi2 = 5 } },
    input_a_signal        = { code = 0x0032, group = "setup", values = { auto = 0, computer = 1, component = 2, video_gbr = 3 } },

    -- Picture
    preset                = { code = 0x0002,                                                                    -- "Picture Mode"
                              values = { dynamic = 0, standard = 1, cinema_1 = 2, cinema_2 = 3, cinema_3 = 4, user = 5 } },
    color_temp            = { code = 0x0017,
                              values = { high = 0, ["mid|middle"] = 1, low_1 = 2, low_2 = 7,
                                         custom_1 = 3, custom_2 = 4, custom_3 = 5, custom_4 = 6, custom_5 = 8 } },
    gamma                 = { code = 0x0022,                                                                    -- "Gamma Correction"
                              values = { off = 0, gamma_1 = 1, gamma_2 = 2, gamma_3 = 3, gamma_4 = 4, gamma_5 = 5,
                                         gamma_6 = 6, gamma_7 = 7, gamma_8 = 8, gamma_9 = 9, gamma_10 = 10 } },
    black_level           = { code = 0x001C, range = { -3, 3 } },
    white_level           = { code = 0x0028, range = { -3, 3 } },
    iris                  = { code = 0x001D, values = { off = 0, manual = 1, auto_1 = 2, auto_2 = 3 } },        -- "Advanced Iris"
    iris_sensitivity      = { code = 0x0056, values = { recommend = 0, fast = 1, slow = 2 }, after = "iris" },
    real_color_processing = { code = 0x001E, values = { off = 0, user_1 = 1, user_2 = 2, user_3 = 3 } },        -- "RCP"
    color_space           = { code = 0x003B, values = { normal = 0, wide_1 = 1, wide_2 = 2, wide_3 = 3 } },
    block_nr              = { code = 0x0026, values = { off = 0, low = 1, middle = 2, high = 3 } },
    mosquito_nr           = { code = 0x0027, values = { off = 0, low = 1, middle = 2, high = 3 } },
    film_projection       = { code = 0x0058, values = { off = 0, mode_1 = 1, mode_2 = 2, mode_3 = 3 } },

    -- Screen
    aspect                = { code = 0x0020, group = "screen",                                                  -- "Wide Mode"
                              values = { full = 0x00, normal = 0x01, wide_zoom = 0x02, zoom = 0x03,
                                         full_1 = 0x07, full_2 = 0x08, anamorphic_zoom = 0x0B } },
    screen_area           = { code = 0x0024, group = "screen", values = { full = 0, through = 1 } },
  },

  keys = {
    -- Inputs and presets
    video           = 0x172A,  s_video          = 0x175F,
    preset_dynamic  = 0x1951,  preset_standard  = 0x1952,  preset_user           = 0x1956,
    preset_cinema_1 = 0x1953,  preset_cinema_2  = 0x1954,  preset_cinema_3       = 0x1955,

    -- Picture and signal
    black_level     = 0x1707,  film_projection  = 0x1708,  real_color_processing = 0x1908,
    adjust_picture  = 0x1909,  apa              = 0x1960,

    -- Lens
    lens            = 0x1978,
    zoom_large      = 0x1777,  zoom_small       = 0x1778,  lens_zoom             = 0x1962,
    focus_far       = 0x1774,  focus_near       = 0x1775,  lens_focus            = 0x1964,
    lens_shift_up   = 0x1772,  lens_shift_down  = 0x1773,  lens_shift            = 0x1963,
    lens_shift_left = 0x1902,  lens_shift_right = 0x1903,
    keystone_up     = 0x1900,  keystone_down    = 0x1901,  keystone              = 0x193A,

    -- For a linked player. Assumed: the manual gives their upper byte twice as 1B, and once as 19.
    options         = 0x1B6E,  exit             = 0x1B6F,  link_menu             = 0x1B70,
    play            = 0x1B71,  stop             = 0x1B72,  pause                 = 0x1B73,
    rewind          = 0x1B74,  fast_forward     = 0x1B75,
    previous        = 0x1B76,  next             = 0x1B77,
  },
}
