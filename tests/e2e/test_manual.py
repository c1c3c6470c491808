"""The manual says what the program does: its examples run, its links lead somewhere, and its messages exist."""

import re
import shlex

import support

PAGES = [support.ROOT / "README.md", support.ROOT / "CONTRIBUTING.md", *sorted((support.ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", (support.ROOT / page).read_text(), re.M | re.S)


def commands(page):
    """The words of each line that runs the program, without its redirection."""
    lines = [shlex.split(line, comments=True) for block in blocks(page, "sh") for line in block.splitlines()
             if re.match(r"(build/)?projector ", line) and not line.endswith("\\")]
    return [words[1:words.index(">")] if ">" in words else words[1:] for words in lines]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", re.sub(r"(?ms)^```.*?^```", "", page.read_text()), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


class Manual(support.TestCase):
    def test_the_readme_gets_to_a_scheduled_scene_in_ten_lines(self):
        site, = blocks("README.md", "lua")
        self.assertLess(len(site.splitlines()), 10)
        self.site(site)
        scene, rehearse, serve = commands("README.md")
        self.output("--virtual-time", *scene)
        self.assertRegex(self.output(*rehearse), r"movie night: done(.|\n)*0 failed, 0 warnings")
        daemon = self.start(*serve)
        daemon.wait_for("serving .* 2 schedules")
        self.assertEqual(daemon.stop().status, 0)

    def test_the_first_commands_work_on_a_serial_port(self):
        emulator = self.emulator("hw50es")
        serial = [words for words in commands("docs/getting-started.md") if "hw50es@/dev/ttyUSB0" in words]
        results = [self.output(*(word.replace("/dev/ttyUSB0", emulator.port) for word in words)) for words in serial]
        self.assertIn("contrast = 80", results[-1])

    def test_the_sites_about_time_rehearse(self):
        self.site(blocks("docs/scheduling.md", "lua")[0])
        report = self.json("rehearse", "--from", "2027-01-04")
        self.assertEqual([projector["starts"] for projector in report["projectors"]], [6, 6])

    def test_every_example_is_lua(self):
        files = [self.write(f"{page.stem}-{number}.lua", block)
                 for page in PAGES for number, block in enumerate(blocks(page, "lua")) if "…" not in block]
        self.assertGreater(len(files), 20)
        self.output("run", self.write("all.lua", "for _, path in ipairs(arg) do assert(loadfile(path)) end"), *files)

    def test_every_command_line_has_a_real_command_and_options(self):
        lines = {tuple(words) for page in PAGES for words in commands(page)}
        self.assertGreater(len(lines), 20)
        for words in sorted(lines):
            with self.subTest(words):
                self.assertIn("usage: projector", self.output("--help", *words))

    def test_every_command_is_in_the_reference(self):
        reference = (support.ROOT / "docs/command-line.md").read_text()
        for command in re.findall(r"^  ([a-z]+) ", self.output("--help"), re.M):
            self.assertRegex(reference, rf"`{command}\b")

    def test_every_link_leads_somewhere_and_the_readme_has_every_page(self):
        for page in PAGES:
            for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)", page.read_text()):
                with self.subTest(page=page.name, link=path, anchor=anchor):
                    target = page.parent / path if path else page
                    self.assertTrue(target.exists())
                    self.assertTrue(not anchor or anchor in anchors(target))
        for page in PAGES[1:]:
            self.assertIn(f"{page.relative_to(support.ROOT)})", PAGES[0].read_text())

    def test_the_page_of_projectors_is_that_of_the_tables(self):
        self.assertEqual(self.output("run", support.ROOT / "tools/projectors_page.lua"),
                         (support.ROOT / "docs/projectors.md").read_text())
