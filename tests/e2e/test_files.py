"""Where the site is looked for, and files as editors and other systems save them."""

import os
import subprocess

import support

SAVED_AS = {
    "a byte order mark": lambda text: text.encode("utf-8-sig"),
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "UTF-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "UTF-16 with no mark": lambda text: text.encode("utf-16-be"),
    "UTF-32": lambda text: text.encode("utf-32"),
    "Windows-1252": lambda text: text.encode("cp1252"),
    "a stray byte": lambda text: text.encode() + b"-- caf\xE9\n",
    "an end-of-file mark": lambda text: text.encode() + b"\x1A",
}


def site_named(name):
    return f'projector.scene("{name}", function() end)'


class Search(support.TestCase):
    def test_order(self):
        self.write("option/site.lua", site_named("option"))
        self.write("variable.lua", site_named("variable"))
        here = self.site(site_named("here"))
        self.write("xdg/projector/site.lua", site_named("xdg"))
        self.write("home/.config/projector/site.lua", site_named("home"))
        self.environment.update(PROJECTOR_SITE="variable.lua", XDG_CONFIG_HOME=self.directory / "xdg")
        self.assertEqual(self.output("--site", "option/site.lua", "scene"), "option\n")
        self.assertEqual(self.output("scene", "--site=option/"), "option\n")
        self.assertEqual(self.output("scene"), "variable\n")
        self.environment["PROJECTOR_SITE"] = ""
        self.assertEqual(self.output("scene"), "here\n")
        here.unlink()
        self.assertEqual(self.output("scene"), "xdg\n")
        self.assertEqual(self.output("scene", env={"XDG_CONFIG_HOME": None}), "home\n")

    def test_the_system_s_site_comes_last(self):
        private = ["unshare", "--mount"] + (["--map-root-user"] if os.geteuid() else [])
        private += ["sh", "-c", 'mount --no-mtab --bind etc /etc && exec "$@"', "sh"]
        system = self.write("etc/projector/site.lua", site_named("system"))
        if subprocess.run(private + ["true"], cwd=self.directory, stderr=subprocess.DEVNULL).returncode != 0:
            self.skipTest("this user cannot have a private /etc")
        self.environment.pop("PROJECTOR_SITE").unlink()
        home = self.write("home/.config/projector/site.lua", site_named("home"))
        for path, name in ((home, "home"), (system, "system")):
            self.assertEqual(self.spawn(*private, support.PROJECTOR, "scene").wait().stdout, name + "\n")
            path.unlink()
        self.assertIn("there is no site", self.spawn(*private, support.PROJECTOR, "scene").wait().stderr)

    def test_a_site_that_was_named_must_exist(self):
        self.assert_fails(["scene", "--site", "missing.lua"], 2, "cannot read missing.lua")
        self.assert_fails(["scene"], 2, "cannot read missing.lua", env={"PROJECTOR_SITE": "missing.lua"})

    def test_a_broken_site_is_wrong_usage_but_model_at_port_needs_none(self):
        self.site("-- Kino\nerror('broken')")
        self.assert_fails(["get", "cinema", "power"], 2, "site.lua:2: broken")
        self.assertEqual(self.output("get", "hw50es@emulator", "power"), "off\n")

    def test_loading_a_site_sends_nothing(self):
        emulator = self.emulator("hw50es")
        self.site(f'projector.open("{emulator.device}"):set("power", "on")')
        self.assert_fails(["scene"], 2, "site.lua:1: ")
        self.assertEqual(emulator.counts()["frames"], 0)

    def test_a_site_requires_its_own_neighbours(self):
        self.write("room/site.lua", 'require("scenes")')
        self.write("room/scenes.lua", site_named("beside the site"))
        self.write("scenes.lua", site_named("in the working directory"))
        self.assertEqual(self.output("scene", "--site", "room"), "beside the site\n")


class Encodings(support.TestCase):
    def check(self, text, words, expected):
        for name, save in SAVED_AS.items():
            with self.subTest(saved_as=name):
                self.write("file.lua", save(text))
                process = self.projector("--virtual-time", *words)
                self.assertIn(expected, process.stdout + process.stderr)

    def test_a_site(self):
        self.check(f"-- Kino\n{site_named('Gewölbe – 5 €')}\n", ["scene", "--site", "file.lua"], "Gewölbe – 5 €\n")

    def test_a_script(self):
        self.check("#!/usr/bin/env -S projector run\nprint([[Größe\n80]])\n", ["run", "file.lua"], "Größe\n80\n")

    def test_a_snapshot_with_no_break_spaces(self):
        self.check("-- Gewölbe\nreturn {\n\xA0\xA0gain_red =\xA0-5,\n}\n",
                   ["--trace", "restore", "hw50es@emulator?power=on", "file.lua"], "set gain_red -5\n")

    def test_what_lua_cannot_read_is_named(self):
        for line, advice in (
            ("x = \u201con\u201d", "curly quote"),
            ("x = \u20135", "long dash"),
            ("local\xA0x", "invisible character"),
            ("local größe = 1", "only plain ASCII"),
        ):
            with self.subTest(line=line):
                self.site(f"-- Kino\n{line}")
                self.assert_fails(["scene"], 2, "site.lua:2: ", advice)

    def test_a_file_is_read_whole_up_to_its_limit(self):
        self.site("projector.site{ limits = { memory_mb = 8 } }")
        self.assertEqual(self.output("run", self.write("file.lua", "--" + "x" * 100000 + "\nprint('end')")), "end\n")
        self.assert_fails(["run", "/dev/zero"], 2, "larger than 16 MB")

    def test_what_is_no_text(self):
        for content in (b"PK\x03\x04\0\0\x01", "print(1)".encode("utf-16")[:-1]):
            self.assert_fails(["run", self.write("file.lua", content)], 2, "is not a text file")
