"""On spectra whose noise is known exactly, ±1.96 sd must hold the true concentration 92 to 98 % of the time."""

import sys
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[2]))

from tests.absorbers import TREATMENTS, curve_deviations, mixture_deviation

SEEDS = range(500)


def main():
    results = dict(enumerate(np.transpose([curve_deviations(seed) for seed in SEEDS])))
    results |= {f"4, {name}": np.array([mixture_deviation(seed, name) for seed in SEEDS]) for name in TREATMENTS}
    covered = {what: 100 * np.mean(np.abs(deviations) <= 1.96) for what, deviations in results.items()}
    for what, percent in covered.items():
        print(f"concentration {what}: {percent:.1f} % covered, bias {results[what].mean():.2f} sd")
    return all(92 <= percent <= 98 for percent in covered.values())


if __name__ == "__main__":
    sys.exit(not main())
