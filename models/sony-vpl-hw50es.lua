projector.model{
  id = "sony-vpl-hw50es",
  name = "Sony VPL-HW50ES",
  extends = "sony-home-cinema-3d",
  timing = { answer = 3.2 },

  items = {
    -- Status
    errors_2              = { code = 0x0125, standby = true, faults = true, flags = { highland_warning = 0x20 } },

    -- Setup
    settings_lock         = { code = 0x0073, group = "setup", snapshot = false, values = { off = 0, level_a = 1, level_b = 2 } },

    -- Picture
    preset                = { code = 0x0002,                                                            -- "Calib. Preset"
                              values = { cinema_film_1 = 0, cinema_film_2 = 1, ["ref|reference"] = 2, tv = 3, photo = 4, game = 5,
                                         ["brt_cine|bright_cinema"] = 6, ["brt_tv|bright_tv"] = 7, user = 8 } },
    color_temp            = { code = 0x0017,
                              values = { d93 = 0, d75 = 1, d65 = 2, d55 = 7,
                                         custom_1 = 3, custom_2 = 4, custom_3 = 5, custom_4 = 6, custom_5 = 8 } },
    real_color_processing = { code = 0x001E, values = { off = 0, user_1 = 1, user_2 = 2, user_3 = 3 } },  -- "RCP"
    -- Assumed: color_space_3, whose value is illegible in the manual.
    color_space           = { code = 0x003B, values = { ["bt.709"] = 0, color_space_1 = 1, color_space_2 = 2, color_space_3 = 3 } },
    -- On these two, middle comes after high.
    contrast_enhancer     = { code = 0x001C, values = { off = 0, low = 1, high = 2, middle = 3 } },
    mpeg_nr               = { code = 0x006C, values = { off = 0, low = 1, high = 2, middle = 3 } },

    -- Screen
    aspect                = { code = 0x0020, group = "screen",
                              values = { full = 0x00, normal = 0x01, wide_zoom = 0x02, zoom = 0x03,
                                         v_stretch = 0x0B, stretch = 0x0E, squeeze = 0x0F } },
    screen_area           = { code = 0x0024, group = "screen", values = { full = 0, through = 1 } },

    -- 3D
    glasses_brightness_3d = { code = 0x0065, group = "3d", range = { 0, 4 } },
  },

  keys = {
    -- Picture
    preset_user              = 0x1954,  real_color_processing      = 0x1908,
    contrast_enhancer        = 0x1707,  film_projection            = 0x1708,

    -- Screen and signal
    aspect_wide_zoom         = 0x1B3E,  aspect_full                = 0x1B42,  aspect_zoom = 0x1B43,
    keystone_up              = 0x1900,  keystone_down              = 0x1901,  keystone    = 0x193A,
    apa                      = 0x1960,

    -- 3D
    glasses_brightness_3d_up = 0x1B19,  glasses_brightness_3d_down = 0x1B1A,
  },
}
