"""`projector init`, a site's own models on the command line, and the examples of their pages in the manual."""

import json
import re
import shlex

import support


def examples(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", (support.ROOT / "docs" / page).read_text(), re.M | re.S)


class Init(support.TestCase):
    def setUp(self):
        super().setUp()
        del self.environment["PROJECTOR_SITE"]
        self.folder = self.directory / "new" / "my site"

    def outcomes(self):
        files = self.json("init", self.folder)["files"]
        return {file["path"].removeprefix(f"{self.folder}/"): file["outcome"] for file in files}

    def test_the_commands_that_it_suggests_work(self):
        advice = self.projector("init", "new/my site").stderr
        self.assertIn("cd 'new/my site'", advice)
        commands = re.findall(r"^  projector (.*?)  ", advice, re.M)
        self.assertEqual(len(commands), 3)
        said = ""
        for command in [*commands, 'scene "all off"']:
            process = self.projector("--virtual-time", *shlex.split(command), cwd=self.folder)
            said += process.stdout + process.stderr
        self.assertRegex(said, r"cinema +off")
        self.assertIn("ready on hdmi1", said)

    def test_the_editor_finds_the_public_annotations(self):
        self.outcomes()
        library = self.folder / json.loads((self.folder / ".luarc.json").read_text())["workspace.library"][0]
        self.assertIn("function projector.open(", (library / "projector.lua").read_text())
        self.assertIn("function projector.http(", (library / "gear.lua").read_text())
        self.assertEqual(list(library.glob("core*")), [])

    def test_it_refreshes_its_own_files_and_no_others(self):
        self.outcomes()
        ours = self.folder / "annotations/projector.lua"
        fresh = ours.read_text()
        ours.write_text("-- older\n" + fresh)
        (self.folder / "annotations/gone.lua").write_text(fresh)
        mine = ["site.lua", ".luarc.json", "annotations/gear.lua", "annotations/mine.lua"]
        for name in mine:
            (self.folder / name).write_text("mine")
        outcomes = self.outcomes()
        self.assertEqual([outcomes.get(name) for name in mine], ["kept", "kept", "kept", None])
        self.assertEqual({(self.folder / name).read_text() for name in mine}, {"mine"})
        self.assertEqual(ours.read_text(), fresh)
        self.assertFalse((self.folder / "annotations/gone.lua").exists())
        self.assertIn('add "annotations" to "workspace.library"', self.projector("init", self.folder).stderr)

    def test_a_link_that_leads_nowhere_is_kept(self):
        self.folder.mkdir(parents=True)
        (self.folder / "site.lua").symlink_to("elsewhere.lua")
        self.assertEqual(self.outcomes()["site.lua"], "kept")
        self.assertTrue((self.folder / "site.lua").is_symlink())

    def test_what_is_no_folder(self):
        self.write("file", "")
        self.assert_fails(["init", "file"], 2, "file is not a folder")
        self.assert_fails(["init", "cinema.lua"], 2, "cinema.lua is not a folder")
        self.assert_fails(["init", "file/below"], 2, "cannot write file/below/site.lua: Not a directory")


class SiteModels(support.TestCase):
    def setUp(self):
        super().setUp()
        self.variant = examples("models.md", "lua")[0]
        self.write("models/hw55es.lua", self.variant)

    def test_a_sony_variant_takes_under_ten_lines(self):
        self.assertLess(len(self.variant.splitlines()), 10)
        emulator = self.emulator("hw55es", "--fault", "lose_writes=1")
        device = emulator.device
        self.assert_fails(["set", device, "lens_cover", "shut"], 1, "the projector is off")
        self.projector("set", device, "power", "on", "lens_cover", "shut")
        self.assertEqual(self.output("get", device, "lens_cover", "0x00A1"), "shut\n1\n")
        self.assertRegex(self.output("status", device), r"\bon\b")
        self.assert_fails(["set", device, "contrast", "81"], 2, "0 to 80")
        counts = emulator.counts()
        self.assertEqual((counts["strikes"], counts["lock_out"]), (1, 0))

    def test_the_daemon_follows_a_changed_table_and_not_a_broken_one(self):
        emulator = self.emulator("hw55es", "--power", "on")
        self.site(f'projector.open{{ name = "cinema", model = "hw55es", port = "{emulator.port}" }}')
        self.start("serve")
        support.wait_until(lambda: list(self.directory.rglob("socket")), "the daemon")
        self.assertEqual(self.output("get", "cinema", "lens_cover"), "open\n")
        changed = self.variant.replace("open = 0", "ajar = 0")
        self.write("models/hw55es.lua", changed.replace("0x1B7F", "1"))
        self.assertIn("hw55es.lua:8", self.projector("reload", status=2).stderr)
        self.assertEqual(self.output("get", "cinema", "lens_cover"), "open\n")
        self.write("models/hw55es.lua", changed)
        self.projector("reload")
        self.assertEqual(self.output("get", "cinema", "lens_cover"), "ajar\n")
        self.assertIn("ajar", self.output("repl", input='cinema:get("lens_cover")\n'))

    def test_the_commands_in_the_manual(self):
        self.assertRegex(self.output("models"), r"sony-vpl-hw55es +Sony VPL-HW55ES")
        said = "".join(self.output(*shlex.split(line)[1:]) for line in examples("models.md", "sh")[0].splitlines())
        self.assertIn("lens_cover", said)
        self.assertNotIn("screen_area", said)

    def test_a_mistake_names_its_line_however_the_file_was_saved(self):
        wrong = self.variant.replace("values", "vaules")
        for encoding, line_end in (("utf-8", "\n"), ("utf-8-sig", "\r\n"), ("utf-16", "\r\n")):
            with self.subTest(encoding):
                self.write("models/hw55es.lua", wrong.replace("\n", line_end).encode(encoding))
                self.assert_fails(["models"], 2, "models/hw55es.lua:4: model sony-vpl-hw55es: item lens_cover: ",
                                  "did you mean values?")


class LuaPage(support.TestCase):
    def test_its_examples_run(self):
        blocks = examples("lua.md", "lua")
        self.assertGreater(len(blocks), 5)
        script = self.write("page.lua", "".join(f"do\n{block}end\n" for block in blocks) + "print('the end')")
        self.assertEqual(self.output("--virtual-time", "run", script), "the end\n")
