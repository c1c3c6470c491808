"""What users install: a build from a clone into a prefix, and the Debian package.

One optimised build makes both, and is deleted with its clone before any test runs.
"""

import os
import re
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

import support
from private_root import PrivateRoot

NOBODY = 65534
UNIT = "lib/systemd/system/projector.service"
MOVIE_NIGHT = "share/doc/projector/scripts/movie_night.lua"
EXPOSURE_AT_MOST = 25  # In tenths, on systemd's scale to 10.

work = tempfile.TemporaryDirectory(prefix="projector-install-")
WORK = Path(work.name).resolve()
PREFIX = WORK / "my prefix"


def call(*words, **options):
    """With no time limit but CTest's, for what may take minutes on a busy machine."""
    environment = {"PATH": os.environ["PATH"], "HOME": work.name, "LC_ALL": "C.UTF-8"}
    done = subprocess.run(words, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True,
                          **{"cwd": WORK, "env": environment, "umask": 0o022, **options})
    if done.returncode != 0:
        raise AssertionError(f"{words} ended with {done.returncode}:\n{done.stdout}")
    return done.stdout


def setUpModule():
    unittest.addModuleCleanup(work.cleanup)
    WORK.chmod(0o755)
    # The origin is made from the files as they are, so that a change is tested before it is committed.
    git = ["git", "--git-dir", WORK / "origin", "--work-tree", support.ROOT]
    call("git", "init", "--bare", "origin")
    call(*git, "add", "--all", cwd=support.ROOT)
    call(*git, "-c", "user.name=test", "-c", "user.email=test@example.org", "commit", "--message", "Test")
    call("git", "clone", (WORK / "origin").as_uri(), "clone")
    call("cmake", "-S", "clone", "-B", "clone/build", "-DPROJECTOR_WERROR=ON")
    call("cmake", "--build", "clone/build", "--parallel", str(os.cpu_count()))
    call("cmake", "--install", "clone/build", "--prefix", PREFIX)
    if shutil.which("dpkg-shlibdeps"):
        call("cpack", "--config", "clone/build/CPackConfig.cmake", "-B", "clone/build")
        next(WORK.glob("clone/build/projector_*.deb")).rename(WORK / "new.deb")
    for name in ("clone", "origin"):
        shutil.rmtree(WORK / name)


class FromSource(support.TestCase):
    def test_movie_night(self):
        self.directory.chmod(0o755)
        user = {"user": NOBODY, "group": NOBODY, "extra_groups": []} if os.geteuid() == 0 else {}
        played = self.spawn(PREFIX / "bin/projector", "run", PREFIX / MOVIE_NIGHT, "vw1100es@emulator?speed=1000",
                            env={"XDG_STATE_HOME": "/nonexistent"}, **user).wait()
        self.assertEqual(played.status, 0, str(played))
        self.assertIn("Enjoy the film", played.stderr)

    def test_the_annotations_and_the_manual(self):
        for name in ("projector/annotations/projector.lua", "doc/projector/docs/install.md"):
            self.assertTrue((PREFIX / "share" / name).is_file(), name)
        self.assertFalse((PREFIX / "share/projector/annotations/core.lua").exists())

    def test_the_man_page_has_every_command_and_option(self):
        page = call("groff", "-man", "-ww", "-Tutf8", "-P-cbou", "-rLL=200n", PREFIX / "share/man/man1/projector.1")
        self.assertNotIn("warning:", page)
        names = re.findall(r"^  (\w+) ", self.output("help"), re.M)
        self.assertIn("rehearse", names)
        for name in names:
            section = re.search(rf"^   {name}\b.*\n(?:(?:    .*)?\n)+", page, re.M)
            self.assertTrue(section, name)
            for option in re.findall(r"^  (--[\w-]+)", self.output("help", name), re.M):
                self.assertIn(option, section[0])

    def test_the_unit_is_sound_and_hardened(self):
        self.assertIn(f'ExecStart="{PREFIX}/bin/projector" serve', (PREFIX / UNIT).read_text())
        unit = shutil.copy(PREFIX / UNIT, self.directory)
        self.assertEqual(call("systemd-analyze", "verify", "--man=no", unit), "")
        report = call("systemd-analyze", "security", "--offline=yes", f"--threshold={EXPOSURE_AT_MOST}", unit)
        self.assertIn("Service has no device ACL", report, "serial adapters would be shut out")


class Package(support.TestCase):
    def setUp(self):
        super().setUp()
        if not (WORK / "new.deb").exists():
            self.skipTest("a Debian package needs dpkg-dev")

    def test_lintian_finds_nothing(self):
        self.assertNotRegex(call("lintian", "new.deb"), r"(?m)^[EW]:")

    def test_it_depends_on_what_loads_later(self):
        named = set(re.findall(rb"\0(lib[\w.+-]+\.so\.\d+)(?=\0)", (PREFIX / "bin/projector").read_bytes()))
        self.assertIn(b"libsqlite3.so.0", named)
        depends = set(re.split(r"[,|\s]+", call("dpkg-deb", "--field", "new.deb", "Depends")))
        owners = call("dpkg-query", "--search", *(b"*/" + name for name in named)).splitlines()
        self.assertIn("tzdata", depends)
        for name in named:
            self.assertTrue(depends & {line.split(":")[0] for line in owners if line.endswith(name.decode())}, name)

    def make_root(self):
        """It has two users, and a stand-in for a running systemd that notes what it is asked."""
        self.root = PrivateRoot(self)
        self.root.run("cat >/tmp/new.deb", input=(WORK / "new.deb").read_bytes())
        self.root.run(r"""
            if dpkg-query --show projector; then dpkg --purge projector; fi
            rm -rf /etc/projector /var/lib/projector /usr/local/bin/projector /usr/sbin/policy-rc.d
            rm -f /etc/dpkg/dpkg.cfg.d/* /var/lib/man-db/auto-update
            useradd --create-home --user-group member
            useradd --create-home --user-group stranger
            mkdir -p /run/systemd/system
            mv /bin/systemctl /bin/systemctl.real
            cat >/bin/systemctl <<'END'
#!/bin/sh
case $* in *preset* | *is-enabled*) exec /bin/systemctl.real --root=/ "$@" ;; esac
echo "$*" >>/run/asked
case $* in *is-active*) exit 3 ;; esac
END
            chmod +x /bin/systemctl
            dpkg-deb --raw-extract /tmp/new.deb /tmp/old
            sed -i 's/^Version: .*/&~old/' /tmp/old/DEBIAN/control
            dpkg-deb -Znone --build /tmp/old /tmp/old.deb
        """)

    def dpkg(self, words):
        """Returns what systemd was asked."""
        return self.root.run(f": >/run/asked; dpkg {words} >/dev/null; cat /run/asked")

    def serve(self):
        """Does what systemd does for the unit."""
        command = self.root.run(f"sed -n 's/^ExecStart=//p' /{UNIT}")
        self.root.run("install --directory --owner projector --group projector --mode 750 /var/lib/projector")
        daemon = self.root.start(f"echo $$ >/tmp/daemon; exec {command}", "projector")
        daemon.wait_for("serving")
        return daemon

    def stop(self, daemon):
        self.root.run("kill $(cat /tmp/daemon)")
        self.assertEqual(daemon.wait().status, 0, str(daemon))

    def test_install_upgrade_and_remove(self):
        self.make_root()
        run = self.root.run
        is_enabled = "test -e /etc/systemd/system/multi-user.target.wants/projector.service"
        self.dpkg("--install /tmp/old.deb")
        self.assertEqual(run("id --name --groups projector"), "projector dialout\n")
        run(f"{is_enabled}; test ! -e /etc/projector/site.lua")
        self.assertIn("Enjoy the film", run(f"""
            projector emulate hw50es --pty port --speed 1000 &
            trap 'kill $!' EXIT
            until [ -e port ]; do sleep 0.01; done
            projector run /usr/{MOVIE_NIGHT} hw50es@$PWD/port""", "stranger"))
        found = run("""
            man --where projector
            . /usr/share/bash-completion/bash_completion; __load_completion projector; complete -p projector
            zsh -fc 'autoload compinit; compinit -D; echo $_comps[projector]'""", "stranger")
        self.assertEqual(found, "/usr/share/man/man1/projector.1.gz\ncomplete -F _projector projector\n_projector\n")

        run("""cp -r /usr/share/doc/projector/scripts/home_cinema /etc/projector; usermod -aG projector member
               sed -i 's/speed=10/&00/; /projector.schedule/d' /etc/projector/site.lua""")
        site, daemon = run("cat /etc/projector/site.lua"), self.serve()
        self.assertEqual(run("stat -c '%a %U:%G' /var/lib/projector/socket"), "660 projector:projector\n")
        run("""projector eval 'projector.store.set("film", "Metropolis")'""", "member")
        self.assertIn("join the group projector", run("projector status", "stranger", status=1))

        self.assertRegex(self.dpkg("--install /tmp/new.deb"), r"(?s)daemon-reload.*restart projector.service")
        self.stop(daemon)
        daemon = self.serve()
        run("projector scene 'movie night'", "member")
        self.assertEqual(run("""projector eval 'projector.store.get("film")'""", "member"), "Metropolis\n")
        run(run(f"sed -n 's/^ExecReload=//p' /{UNIT}"), "projector")
        daemon.wait_for("reloaded")
        self.stop(daemon)

        run("systemctl.real --root=/ disable projector.service")
        self.assertNotIn("restart", self.dpkg("--install /tmp/new.deb"))
        run(is_enabled, status=1)

        self.assertIn("stop projector.service", self.dpkg("--remove projector"))
        run("test ! -e /usr/bin/projector; grep -rq Metropolis /var/lib/projector")
        self.dpkg("--purge projector")
        run("test ! -e /var/lib/projector")
        self.assertEqual(run("cat /etc/projector/site.lua"), site)
