"""An hour with a scan each second, by `labtty run`, with its start-up and its journal."""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

from timing import PROGRAM, verdict

SCRIPT = "set tbs 1\nset runtime 60\ninject green-dye\nwait\nlist\n"


def main():
    seconds = []
    with tempfile.TemporaryDirectory() as folder:
        for number in range(3):
            journal, started = Path(folder) / f"{number}.lts", time.perf_counter()
            command = [PROGRAM, "run", "-", "--json", "--log", journal]
            done = subprocess.run(command, input=SCRIPT, capture_output=True, text=True, check=True)
            seconds.append(time.perf_counter() - started)
        scans = json.loads(done.stdout.splitlines()[-1])["rows"][0]["points"]
        print(f"{scans} scans in {median(seconds):.2f} s; the journal has {journal.stat().st_size / 1e6:.1f} MB")
    return verdict("times real time", 3600 / median(seconds), at_least=1000) and scans == 3601


if __name__ == "__main__":
    sys.exit(not main())
