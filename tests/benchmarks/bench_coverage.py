"""Over 500 seeded instruments, ±1.96 sd must hold the truth 92 to 98 % of the time.

Stray light is a bias, which no sd claims to cover. So the study is judged with the bench's correction for it,
and then shown without, as the bench starts.
"""

import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[2]))

from tests.coverage_study import CORRECTED, by_result, covered, errors_in_sds

REPEATS = 500


def study(title, settings):
    with ProcessPoolExecutor() as pool:
        results = by_result(list(pool.map(partial(errors_in_sds, settings=settings), range(REPEATS), chunksize=10)))
    print(f"{title:46} covered   bias scatter (in sds)")
    within = {what: 92 <= covered(errors) <= 98 for what, errors in results.items()}
    for what, errors in results.items():
        figures = f"{covered(errors):5.1f} % {errors.mean():6.2f} {errors.std():7.2f}"
        print(f"{what:46} {figures}{'' if within[what] else '  outside 92 to 98 %'}", flush=True)
    return all(within.values())


def main():
    met = study("stray light corrected", CORRECTED)
    print(f"coverage, target 92 to 98 %: {'met' if met else 'MISSED'}\n")
    study("stray light left in", ())
    return met


if __name__ == "__main__":
    sys.exit(not main())
