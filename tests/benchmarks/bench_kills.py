"""The core killed at 200 seeded moments, on all benches: each journal verifies, and holds all that was shown."""

import os
import sys
import tempfile
from collections import Counter
from pathlib import Path

from timing import verdict

sys.path.insert(0, str(Path(__file__).parents[2]))

from instrument.errors import LabError
from instrument.records import Kind
from tests.killing import check_kill

KILLS = 200


def main():
    counts, ends = Counter(), Counter()
    with tempfile.TemporaryDirectory(dir="/tmp") as folder:
        os.environ["LABTTY_SOCKETS"] = folder
        for seed in range(KILLS):
            try:
                reader, shown = check_kill(seed, Path(folder) / "journals")
            except (AssertionError, LabError) as error:
                print(f"seed {seed}: {error!r:.300}", flush=True)
                continue
            kinds = Counter(record.kind for record in reader)
            counts.update(sound=1, shown=len(shown), torn=reader.torn, busy=kinds[Kind.COMMAND] > kinds[Kind.REPLY])
            ends[list(reader)[-1].kind] += 1
    print(f"{counts['shown']:,} records shown; {counts['busy']} kills inside a command; {counts['torn']} torn lines")
    print("last records:", ", ".join(f"{kind} {count}" for kind, count in ends.most_common()))
    return verdict("journals that verify and hold all that was shown", counts["sound"], at_least=KILLS)


if __name__ == "__main__":
    sys.exit(not main())
