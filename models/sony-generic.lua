-- A Sony that has no table of its own. Whatever this one lacks is reachable by its code.
-- Assumed: that it numbers its inputs and its errors like the VW1000ES, and takes no longer to answer.

projector.model{
  id = "sony-generic",
  name = "Sony projector",
  extends = "sony-projector",
  network = { "sdcp" },
  timing = { answer = 5.1, key_answer = "sometimes" },
  power = { low_power = "saving_standby" },

  items = {
    -- Status
    errors        = { code = 0x0101, standby = true, faults = true, flags = { lamp = 0x01, fan = 0x02, cover = 0x04, temperature = 0x08 } },

    -- Setup
    input         = { code = 0x0001, group = "setup", values = { input_a = 2, component = 3, hdmi1 = 4, hdmi2 = 5 } },

    -- Network
    model_name    = { code = 0x8001, group = "network", via = "sdcp", standby = true, size = 12, access = "r", kind = "text" },
    serial_number = { code = 0x8002, group = "network", via = "sdcp", standby = true, size = 4,  access = "r", range = { 0, 99999999 } },
    location      = { code = 0x8003, group = "network", via = "sdcp", standby = true, size = 24, kind = "text", snapshot = false },
  },
}
