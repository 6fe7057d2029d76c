"""Over seeded ord benches, a rotation's ±1.96 sd must hold the truth 92 to 98 % of the time.

An argument gives the number of repeats.
"""

import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[2]))

from tests.coverage_study import by_result, covered
from tests.rotation_study import errors_in_sds

REPEATS = 500


def main(repeats):
    with ProcessPoolExecutor() as pool:
        results = by_result(list(pool.map(errors_in_sds, range(repeats), chunksize=10)))
    print(f"{f'sucrose, {repeats} repeats':30} covered   bias scatter (in sds)")
    within = {what: 92 <= covered(errors) <= 98 for what, errors in results.items()}
    for what, errors in results.items():
        figures = f"{covered(errors):5.1f} % {errors.mean():6.2f} {errors.std():7.2f}"
        print(f"{what:30} {figures}{'' if within[what] else '  outside 92 to 98 %'}")
    print(f"coverage, target 92 to 98 %: {'met' if all(within.values()) else 'MISSED'}")
    return all(within.values())


if __name__ == "__main__":
    sys.exit(not main(int(sys.argv[1]) if sys.argv[1:] else REPEATS))
