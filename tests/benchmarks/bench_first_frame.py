"""From starting the program to its first frame in a pty, beside a bare Textual app."""

import sys
import tempfile
from statistics import median

from timing import BARE, PROGRAM, InPty, verdict

STARTS = 11


def main():
    bare, first, ready = [], [], []
    with tempfile.TemporaryDirectory() as folder:
        for _ in range(STARTS):
            with InPty(BARE, folder) as program:
                bare.append(program.until("Teletype") - program.started)
            with InPty([PROGRAM], folder) as program:
                first.append(program.until("Teletype") - program.started)
                ready.append(program.until("iteg") - program.started)
    print(
        f"medians of {STARTS}: bare {median(bare):.3f} s, labtty {median(first):.3f} s, bench up {median(ready):.3f} s"
    )
    return verdict("first frame, against the bare app", median(first) / median(bare), at_most=1.5)


if __name__ == "__main__":
    sys.exit(not main())
