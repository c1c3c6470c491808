"""A site and a state of the first release, taken up in the midst of an opening."""

import sqlite3

import serving
import support


class Room(serving.TestCase):
    def test_nothing_is_relit_or_run_twice_and_the_room_closes_with_its_last_rule(self):
        self.site("""
            projector.site{ timezone = "UTC" }
            local function say(text) return function() projector.log(text) end end
            projector.sequence("g", { { on = say("players on"), off = say("players off") }, { a, b } })
            projector.scene("talk", { a = { power = "on", input = "hdmi2" } })
            projector.hours{ from = "09:00", to = "17:00", open = "g on", close = "g off" }
            projector.hours{ from = "09:30", to = "19:00", open = "talk", close = "g off" }
            """, a=self.emulator("hw50es", "--power", "on").port, b=self.emulator("hw50es").port)
        state = self.directory / "old"
        state.mkdir()
        database = sqlite3.connect(state / "state.db")
        database.executescript((support.ROOT / "tests/data/state-format-1-room.sql").read_text())
        database.close()
        for time in ("11:00:00", "18:00:00"):
            daemon = self.serve("--state", state, env=self.set_clock("2030-01-07T" + time))
            daemon.wait_for("a: power is on")
            daemon.wait_for("b: power is off")
            [room] = self.json("--state", state, "hours")
            self.assertEqual((room["owes"], [each["device"] for each in room["manual"]]), (None, ["b"]))
            daemon.stop()
            self.assertEqual(daemon.count("^run "), 0, daemon)
        daemon = self.serve("--state", state, env=self.set_clock("2030-01-07T19:00:01"))
        daemon.wait_for("g off: done")
        self.assertEqual(daemon.count("players off"), 1)
        self.assertEqual(self.output("--state", state, "get", "a", "power"), "off\n")
