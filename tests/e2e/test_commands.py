"""What each command prints: for people, as JSON, as a trace and as help."""

import json
import re

import support

SITE = """
    local left = projector.open{ name = "left", model = "hw50es", port = "emulator?power=on&speed=1000", tags = "hall" }
    projector.open{ name = "right", model = "vw85", port = "emulator?speed=1000", tags = { "hall", "Back Row" } }
    projector.open{ name = "booth", model = "hc3800", port = "emulator?power=on" }
    projector.scene("movie night", function(args)
      left:set("contrast", 80)
      print("printed")
      return args
    end)
    """


class Commands(support.TestCase):
    def setUp(self):
        super().setUp()
        self.site(SITE)
        self.write("show.lua", "projector.open('left'):ir('menu') io.write('a') io.stdout:write('b')\n"
                   "return arg[1], ...")
        self.write("saved.lua", "return { contrast = 80 }")

    def test_each_as_text_as_json_and_traced(self):
        status = {"power": "on", "input": "input_a", "faults": [], "lamp_hours": 1000}
        for words, text, data, traced in (
            (["get", "left", "Lamp Hours", "overscan", "faults"], "1000\noff\nnone\n",
             {"lamp_hours": 1000, "overscan": False, "faults": []}, "< A9 01 13 02 03 E8 FB 9A  lamp_hours = 1000"),
            (["set", "left", "gain_red", "-30"], "", {"ok": True}, "> A9 00 50 00 FF E2 FF 9A  set gain_red -30"),
            (["ir", "left", "aspect"], "", {"ok": True}, "> A9 19 6E 00 00 00 7F 9A  key aspect"),
            (["action", "booth", "reset_all", "--confirm"], "", {"ok": True}, r'> "00RSTALL\r"  action reset_all'),
            (["status", "left"], "power       on\ninput       input_a\nfaults      none\nlamp_hours  1000\n", status,
             "power_status = power_on"),
            (["restore", "left", "saved.lua"], "", {"ok": True}, "set contrast 80"),
            (["run", "show.lua", "--mine"], "ab", ["--mine", "--mine"], "no answer to key menu, which needs none"),
            (["eval", "projector.open('left'):get('contrast'), { 'a' }"], '50\t{ "a" }\n', [50, ["a"]], "= 50"),
            (["scene", "Movie-Night", "n=5", "id=007", "on=true"], 'printed\n{ id = "007", n = 5, on = true }\n',
             {"n": 5, "id": "007", "on": True}, "set contrast 80"),
            (["scene"], "movie night\n", [{"name": "movie night", "mode": "single"}], ""),
        ):
            with self.subTest(words=words):
                self.assertEqual(self.output("--virtual-time", *words), text)
                process = self.projector("--virtual-time", *words, "--json", "--trace")
                self.assertEqual(json.loads(process.stdout), data)
                self.assertIn(traced, process.stderr)

    def test_models(self):
        self.assertRegex(self.output("models"), r"(?m)^sony-vpl-vw1100es .* serial \(38400 8E1\).*sdcp")
        self.assertIn("mitsubishi-hc3800", [model["id"] for model in self.json("models")])
        text, data = self.output("models", "VPL-HW50ES"), self.json("models", "hw50es", "--trace")
        self.assertRegex(text, r"(?m)^  contrast +get set +0 to 100$")
        self.assertIn("power_on", data["keys"])
        for name in [item["name"] for item in data["items"]] + data["keys"]:
            self.assertRegex(text, rf"\s{re.escape(name)}\s")

    def test_a_sites_models_need_none_of_its_secrets(self):
        self.site('projector.site{ http = { token = projector.secret("PANEL_TOKEN") } }')
        self.write("models/own.lua", 'projector.model{ id = "own", extends = "hw50es" }')
        self.assertIn("contrast", self.output("models", "own"))
        self.assertEqual(self.emulator("own").counts()["frames"], 0)

    def test_ports(self):
        listed = [line.split()[0] for line in self.output("ports").splitlines()]
        self.assertEqual([port["path"] for port in self.json("ports", "--trace")], listed)

    def test_emulate_as_json(self):
        process = self.start("emulate", "hw50es", "--pty", "port", "--json")
        process.wait_for("}", "stdout")
        self.assertEqual(json.loads(process.stop().stdout), {"model": "sony-vpl-hw50es", "ports": ["port"]})

    def test_help(self):
        overview = self.output("--help")
        names = re.findall(r"(?m)^  ([a-z]+) ", overview)
        promised = "get set ir action status run eval scene models ports snapshot restore emulate".split()
        self.assertLessEqual(set(promised), set(names))
        for name in names:
            with self.subTest(name=name):
                text = self.output(name, "--help")
                self.assertRegex(text, rf"\Ausage: projector {name}\b")
                self.assertEqual(self.json("help", name), {"help": text.rstrip("\n")})
        bare = self.projector(status=2)
        self.assertEqual(bare.stdout, "")
        self.assertIn(overview, bare.stderr)

    def test_version(self):
        self.assertRegex(self.output("-V"), r"\Aprojector \d+\.\d+\.\d+\n\Z")
        self.assertIn(self.json("--version")["version"], self.output("get", "--version"))

    def test_errors_as_json(self):
        error = self.json("get", "left", "contrst", status=2)["error"]
        self.assertEqual((error["code"], error["device"]), ("unknown_item", "left"))
        self.assertEqual(self.json("--no-such", status=2)["error"]["code"], "bad_value")
        self.assertEqual(self.json("eval", "error('no')", status=1),
                         {"error": {"code": "script", "message": "no", "where": "eval:1"}})
        self.assertIn("JSON", self.json("eval", "print", status=2)["error"]["message"])

    def test_os_exit_as_json(self):
        self.assertEqual(self.json("eval", "os.exit(0)"), {"ok": True})
        self.assertIn("status 3", self.json("eval", "os.exit(3)", status=3)["error"]["message"])

    def test_all_after_two_hyphens_is_the_script_s(self):
        self.assertEqual(self.output("run", "-", "--", "--json", "-h", input="print(...)"), "--json\t-h\n")

    def test_a_tag(self):
        self.assertEqual(self.output("get", "hall", "power"), "left\ton\nright\toff\n")
        self.assertEqual(self.json("get", "back-row", "power"), {"right": {"power": "off"}})
        self.assertRegex(self.output("--virtual-time", "status"), r"\Aprojector +power.*\n(\w+ +o.*\n){3}\Z")
        self.assertEqual(set(self.json("status", "hall")), {"left", "right"})
        self.assert_fails(["get", "hal", "power"], 2, "did you mean hall?")
        self.assert_fails(["snapshot", "hall"], 2, "2 projectors")

    def test_one_failure_in_a_tag_does_not_stop_the_rest(self):
        emulator = self.emulator("hw50es", "--power", "on")
        self.site(f"""
            projector.open{{ name = "gone", model = "hw50es", port = "missing", tags = "hall" }}
            projector.open{{ name = "here", model = "hw50es", port = "{emulator.port}", tags = "hall" }}
            """)
        self.assert_fails(["set", "hall", "contrast", "9"], 1, "gone: no such port")
        self.assertEqual(self.output("get", "hall", "contrast", status=1), "here\t9\n")
        result = self.json("get", "hall", "contrast", status=1)
        self.assertEqual((result["error"]["device"], result["results"]), ("gone", {"here": {"contrast": 9}}))
        self.assertRegex(self.output("status", status=1), r"gone +unknown")

    def test_what_get_prints_set_takes(self):
        def run(*words):
            return self.projector("--virtual-time", "--trace", *words)
        for item, value, frame in (
            ("color_temp_contrast", "10,0,-5", "00P+10+00-05"),
            ("gamma_user_1", "red=cinema,-2,3,0", "00GSU1R+2-02+03+00"),
            ("aspect", "16:9", "00SC2"),
        ):
            with self.subTest(item=item):
                self.assertIn(frame, run("set", "booth", f"{item}={value}").stderr)
                run("set", "booth", item, run("get", "booth", item).stdout.strip())


class Secrets(support.TestCase):
    def check_hidden(self, secret, process):
        self.assertIn(" > ", process.stderr)
        for form in (secret, secret.encode().hex(" ").upper()):
            self.assertNotIn(form, process.stdout + process.stderr)

    def test_a_community(self):
        device = self.emulator("vw1100es", "--sdcp", "0", "--community", "Zq7x", "--power", "on").device
        self.check_hidden("Zq7x", self.projector("--trace", "status", device + "?community=Zq7x"))
        self.check_hidden("Zq7y", self.projector("--trace", "--json", "status", device + "?community=Zq7y", status=1))

    def test_a_password(self):
        for fault in ("slow=0.1", "double", "noise", "split", "corrupt", "late=2", "nak=1"):
            for action in (["password", "43214321"], ["password_lock", "menu_access", "43214321"]):
                device = f"hc3800@emulator?power=on&fault={fault}"
                with self.subTest(fault=fault, action=action):
                    process = self.projector("--virtual-time", "--trace", "action", device, *action, status=None)
                    self.check_hidden("4321", process)


class Snapshots(support.TestCase):
    def test_a_calibration_moves_to_another_projector(self):
        source, target, third = (self.emulator("vw1100es", "--power", "on").device for _ in range(3))
        self.projector("set", source, "input", "hdmi2", "preset", "ref", "contrast=81", "gain_red", "-7")
        text, data = self.output("snapshot", source), self.json("snapshot", source, "--trace")
        self.assertEqual((data["input"], data["preset"], data["gain_red"]), ("hdmi2", "ref", -7))
        self.assertFalse({"power", "picture_mute", "settings_lock"} & set(data))
        self.projector("restore", target, self.write("saved.lua", text))
        self.projector("restore", third, "-", input=json.dumps(data))
        self.assertEqual(self.json("snapshot", target), data)
        self.assertEqual(self.json("snapshot", third), data)

    def test_a_bad_file_changes_nothing_and_runs_nothing(self):
        emulator = self.emulator("hw50es", "--power", "on")
        for content, *fragments in (
            ("", "saved.lua: this snapshot is empty"),
            ("return {\n contrast = 1,\n hue = io.open('ran', 'w'),\n}", "saved.lua:3: "),
            ("return {\n contrast = 1,\n hue = 101 }", "saved.lua:3: ", "from 0 to 100"),
            ("return {\n contrast = 1,\n", "the end of the file"),
            ("return { contrast = 1, contrast = 2 }", "given twice"),
            ("return { contrast = 1, power = 'off' }", "holds no power"),
            ("return { input = \u201chdmi1\u201d }", "curly quote"),
            ("-- projector snapshot, format 2\nreturn { contrast = 1 }", "newer release"),
        ):
            with self.subTest(content=content):
                self.write("saved.lua", content)
                self.assert_fails(["restore", emulator.device, "saved.lua"], 2, *fragments)
        self.assert_fails(["restore", emulator.device, "-"], 2, "stdin:1: ", input="{ 1 }")
        self.assertFalse((self.directory / "ran").exists())
        self.assertEqual(emulator.counts()["frames"], 0)
