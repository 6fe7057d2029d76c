"""`labtty batch` over 96 diode-array runs, on one core and on two: the whole command, with its journals and its table.

An argument gives the number of rounds. The best of each is taken, since other work on the machine only adds time.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from timing import PROGRAM, verdict

RUNS = 96
SCRIPT = "resolve at 254\nuse sample\ntrace 254\nintegrate\n"


def write_runs(folder):
    """Each is 1200 times by 100 wavelengths, with two tailing peaks that overlap."""
    rng = np.random.default_rng(0)
    minutes, nm = np.arange(1200) / 300, 210 + 2 * np.arange(100)
    spectra = np.exp(-0.5 * ((nm - np.array([[250], [275]])) / 25) ** 2)
    header = "time (min)," + ",".join(map(str, nm))
    for number in range(RUNS):
        since = minutes[:, None] - rng.uniform(1.6, 2.2) - [0, rng.uniform(0.06, 0.15)]
        profiles = rng.uniform(30, 100, 2) * np.exp(-0.5 * (since / np.where(since < 0, 0.025, 0.035)) ** 2)
        signal = profiles @ spectra + minutes[:, None] + rng.normal(0, 0.1, (minutes.size, nm.size))
        np.savetxt(
            folder / f"run{number}.csv", np.column_stack([minutes, signal]), "%.5f", ",", header=header, comments=""
        )


def timed(folder, cores):
    """Held to those cores, so that the process in charge gets no core for nothing."""
    with tempfile.TemporaryDirectory() as journals:
        command = [PROGRAM, "batch", "-", "run*.csv", "--jobs", str(len(cores)), "--dir", journals]
        begun = time.perf_counter()
        done = subprocess.run(
            command,
            input=SCRIPT.encode(),
            capture_output=True,
            cwd=folder,
            preexec_fn=(lambda: os.sched_setaffinity(0, cores)) if hasattr(os, "sched_setaffinity") else None,
        )
        seconds = time.perf_counter() - begun
        if done.returncode or len(list(Path(journals).iterdir())) != RUNS:
            sys.exit(done.stderr.decode()[-500:])
    print(f"{len(cores)} at a time: {seconds:.1f} s", flush=True)
    return seconds, done.stdout


def main(rounds):
    cores = sorted(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else list(range(os.cpu_count() or 1))
    if len(cores) < 2:
        sys.exit("This needs two cores.")
    with tempfile.TemporaryDirectory() as folder:
        write_runs(Path(folder))
        results = [timed(folder, cores[:count]) for _ in range(rounds) for count in (1, 2)]
    if len({table for _, table in results}) > 1:
        sys.exit("The tables differ.")
    return verdict("batch on two cores over one", min(results[::2])[0] / min(results[1::2])[0], at_least=1.6)


if __name__ == "__main__":
    sys.exit(not main(int(sys.argv[1]) if sys.argv[1:] else 1))
