"""Other people's clients control the emulators, so a misreading that our client shares with them shows here."""

import json
import unittest

import support

CLIENTS = support.ROOT / "tests/e2e/clients"


@unittest.skipUnless((CLIENTS / "node_modules").exists(), "run ./dev test, or npm ci in tests/e2e/clients")
class Clients(support.TestCase):
    def client(self, script, emulator, *words):
        process = self.spawn("node", CLIENTS / script, emulator.port.rsplit(":", 1)[1], *words).wait()
        self.assertEqual(process.status, 0, str(process))
        return json.loads(process.stdout)

    def test_pjlink(self):
        for option, login in (("--pjlink", ["--password", "sesame"]), ("--tcp", [])):
            with self.subTest(option):
                emulator = self.emulator("pjlink", option, "0", *login)
                self.assertEqual(self.client("pjlink.js", emulator, "sesame"), {
                    "before": 0, "mute": {"video": True, "audio": False}, "lamps": [{"hours": 1000, "on": True}],
                    "name": "Emulator", "errors": None})
                self.assertEqual(self.output("get", emulator.device + "?password=sesame", "power", "input"),
                                 "on\ndigital2\n")

    def test_pjlink_with_a_wrong_password(self):
        emulator = self.emulator("pjlink", "--pjlink", "0", "--password", "sesame")
        self.assertRegex(self.client("pjlink.js", emulator, "barley")["error"], "(?i)auth")
        self.assertEqual(emulator.counts()["frames"], 0)

    def test_sdcp(self):
        emulator = self.emulator("vw1100es", "--sdcp", "0", "--fault", "answer_keys=always")
        self.assertEqual(self.client("sdcp.js", emulator), {"before": "OFF", "aspect": "V_STRETCH", "hours": 1000})
        self.assertEqual(self.output("get", emulator.device, "power", "aspect"), "on\nv_stretch\n")
