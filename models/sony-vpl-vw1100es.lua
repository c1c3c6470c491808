projector.model{
  id = "sony-vpl-vw1100es",
  name = "Sony VPL-VW1100ES",
  extends = "sony-vpl-vw1000es",

  items = {
    -- Assumed: two bytes of data like every other item, though the manual prints one.
    reality_creation_database = { code = 0x0075, after = "reality_creation", values = { mastered_in_4k = 0, normal = 1 } },
  },
}
