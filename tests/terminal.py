"""A real terminal: a tmux server of its own, on a socket in the test's folder."""

import os
import re
import shlex
import shutil
import subprocess
import tempfile
import time
from pathlib import Path

from tests.conftest import lacking


class Terminal:
    def __init__(self, *command, size=(80, 24), cwd="."):
        if not shutil.which("tmux"):
            lacking("tmux")
        self._folder = tempfile.TemporaryDirectory()
        line = f"{shlex.join(map(str, command))}; echo exit status $?; sleep 300"
        self.tmux("new-session", "-d", "-x", size[0], "-y", size[1], "-c", cwd, line, ";", "set", "status", "off")

    def tmux(self, *words):
        line = ["tmux", "-u", "-S", Path(self._folder.name) / "tmux", "-f", os.devnull, *map(str, words)]
        environment = {**os.environ, "LC_ALL": "C.UTF-8"}
        return subprocess.run(line, capture_output=True, encoding="utf-8", env=environment).stdout

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.tmux("kill-server")
        self._folder.cleanup()

    @property
    def program(self):
        """The process id of what was started."""
        shell = self.tmux("display", "-p", "#{pane_pid}").strip()
        return int(subprocess.run(["pgrep", "-P", shell], capture_output=True, text=True).stdout.split()[0])

    def type(self, line):
        self.tmux("send-keys", "-l", "--", line)
        self.tmux("send-keys", "Enter")

    def press(self, *keys):
        self.tmux("send-keys", *keys)

    def screen(self):
        return self.tmux("capture-pane", "-p")

    def expect(self, pattern):
        deadline = time.monotonic() + 40
        while not (found := re.search(pattern, screen := self.screen())):
            assert time.monotonic() < deadline, f"never saw {pattern!r} in:\n{screen}"
            time.sleep(0.05)
        return found
