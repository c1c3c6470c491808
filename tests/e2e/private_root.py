"""A throwaway copy of this system to install into: an overlay of /, with its own mounts, processes and network."""

import os
import shutil
import subprocess
import unittest

import support

# All that is written lands in memory, and goes when the namespace does. /run is new, so that no
# maintainer script finds the real systemd.
SETUP = r"""
    mount -t tmpfs root "$1"
    cd "$1"
    mkdir upper work root
    mount -t overlay root -o lowerdir=/,upperdir=upper,workdir=work root
    cd root
    for name in dev run tmp; do mount -t tmpfs "$name" "$name"; done
    chmod 755 dev run
    mount -t proc proc proc
    for name in null zero urandom; do touch "dev/$name" && mount --bind "/dev/$name" "dev/$name"; done
    mkdir dev/pts
    mount -t devpts -o newinstance,ptmxmode=666 devpts dev/pts
    ln -s pts/ptmx dev/ptmx
    ln -s /proc/self/fd dev/fd
    if [ -d "./$2" ]; then mount -t tmpfs -o ro checkout "./$2"; fi
    exec chroot . sh -c 'echo ready && exec cat'
"""
NAMESPACES = ["--mount", "--net", "--ipc", "--pid"]


class PrivateRoot:
    """It ends with the test, or when the test's process does. The checkout is not in it."""

    def __init__(self, test):
        self.test = test
        if os.geteuid() != 0 or not shutil.which("unshare"):
            raise unittest.SkipTest("a private root needs root's rights and unshare")
        (test.directory / "root").mkdir()
        reader, writer = os.pipe()
        holder = test.spawn("unshare", *NAMESPACES, "--kill-child", "sh", "-ec", SETUP, "sh", test.directory / "root",
                            support.ROOT, stdin=reader)
        os.close(reader)
        test.addCleanup(holder.wait)
        test.addCleanup(os.close, writer)
        support.wait_until(lambda: holder.stdout or holder.status is not None, "the private root")
        if not holder.stdout:
            raise unittest.SkipTest(f"cannot make a private root here: {holder.stderr.strip()}")
        self.pid = subprocess.check_output(["pgrep", "--parent", str(holder.pid)], text=True).strip()

    def start(self, script, user="root", **options):
        """Starts a shell script in the user's home directory."""
        enter = ["nsenter", "--target", self.pid, *NAMESPACES, "--root", "--wd"]
        become = ["setpriv", "--reuid", user, "--regid", user, "--init-groups", "--reset-env"]
        return self.test.spawn(*enter, *become, "bash", "-ec", f"cd; export LC_ALL=C.UTF-8; {script}", **options)

    def run(self, script, user="root", status=0, **options):
        """Returns standard output and then standard error."""
        process = self.start(script, user, **options).wait()
        self.test.assertEqual(process.status, status, str(process))
        return process.stdout + process.stderr
