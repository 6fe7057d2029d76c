"""`resolve` against MOCCA2 with its default settings, turn about on the runs of overlap.py, in CPU seconds.

Each has one BLAS thread, and neither's imports or loading are timed. All 54 runs take MOCCA2 several minutes.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import venv
from collections import Counter
from pathlib import Path

os.environ.update(dict.fromkeys(["OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"], "1"))

import numpy as np
import platformdirs
from overlapped import overlap_module, resolved
from timing import verdict

VERSION = "0.1.18"


def peer_python(given):
    """The Python of an environment with MOCCA2: the one given, or else one that is made once, in the user's cache."""
    home = given or platformdirs.user_cache_path("labtty") / f"mocca2-{VERSION}"
    python = home / "bin" / "python"
    asked = [python, "-c", "from importlib.metadata import version; print(version('mocca2'))"]
    if python.exists() and subprocess.run(asked, capture_output=True, text=True).stdout.strip() == VERSION:
        return python
    if given:
        sys.exit(f"{home} is not an environment with MOCCA2 {VERSION}.")
    print(f"Installing MOCCA2 {VERSION} in {home}", flush=True)
    venv.create(home, with_pip=True)
    subprocess.run([python, "-m", "pip", "install", "-q", f"mocca2=={VERSION}"], check=True)
    return python


def by_mocca(peer, overlap, case, path):
    np.savez(path, time=overlap.TIME, wavelength=overlap.WAVELENGTH, signal=case.signal, at=overlap.AT)
    print(path, file=peer.stdin, flush=True)
    answer = json.loads(peer.stdout.readline() or sys.exit(f"MOCCA2 failed on {case.name}."))
    return [overlap.Found(*one) for one in answer["found"]], answer["seconds"]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("runs", nargs="?", type=int, default=54, help="how many, drawn at random from the 54")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--mocca", type=Path, default=os.environ.get("LABTTY_MOCCA"), help="an environment with MOCCA2")
    options = parser.parse_args()
    if options.runs < 1:
        parser.error("it takes one run or more")
    overlap = overlap_module()
    cases = list(overlap.cases(options.seed))
    cases = [cases[i] for i in sorted(np.random.default_rng(options.seed).permutation(len(cases))[: options.runs])]
    resolved(overlap, cases[0])  # for its imports
    seconds, verdicts = Counter(), {"labtty": Counter(), "MOCCA2": Counter()}
    command = [peer_python(options.mocca), Path(__file__).with_name("mocca_peer.py")]
    with (
        tempfile.TemporaryDirectory() as folder,
        subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as peer,
    ):
        for case in cases:
            both = {"labtty": resolved(overlap, case), "MOCCA2": by_mocca(peer, overlap, case, f"{folder}/run.npz")}
            line = f"{case.name:30}"
            for who, (found, taken) in both.items():
                word = overlap.verdict(case, found)
                seconds[who] += taken
                verdicts[who][word] += 1
                line += f" {who} {taken:6.3f} s {word:6}"
            print(line, flush=True)
    for who, words in verdicts.items():
        print(f"{who}: {seconds[who] / len(cases):.3f} s a run; {words['right']} of {len(cases)} right, ", end="")
        print(f"{words['wrong']} wrong in silence")
    return verdict("MOCCA2's time over that of resolve", seconds["MOCCA2"] / seconds["labtty"], at_least=20)


if __name__ == "__main__":
    sys.exit(not main())
