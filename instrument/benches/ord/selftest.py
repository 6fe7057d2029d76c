"""The self-test, which judges the instrument by its readings of solvent alone."""

import numpy as np

from instrument.benches.ord.bench import OrdBench
from instrument.benches.ord.scan_table import SHORTEST, ScanRow
from instrument.benches.uvvis.selftest import Check, at_most
from instrument.lab.clock import Procedure

_ROW = ScanRow(autorange=True, doublings=4, time=SHORTEST)
_LAMP_SCANS = 20


def _total(bench: OrdBench, angle: float) -> Procedure[float]:
    yield from bench.analyzer.turn_to(angle)
    (scan,) = yield from bench.detector.run([_ROW], "solvent")
    return float(np.nansum(scan.y))


def selftest(bench: OrdBench) -> Procedure[list[Check]]:
    bench.check_ready("run the self-test", polarized=True)
    with bench.working("the self-test"):
        dark = yield from bench.detector.take_dark(_ROW.times[-1])
        totals = []
        for _ in range(_LAMP_SCANS):
            totals.append((yield from _total(bench, 0)))
            yield 0.5
        rising = yield from _total(bench, 45)
        crossed = yield from _total(bench, 90)
        falling = yield from _total(bench, 45)
    parallel = max(float(np.mean(totals)), 1.0)
    filled = 100 * float(np.nanmedian(dark.rate)) / bench.detector.top
    # At 45° the light changes by its full value in a radian.
    lash = np.degrees((rising - falling) / parallel)
    return [
        at_most("lamp swing", 100 * np.ptp(totals) / parallel, "%", 2, "See feedback and lamp."),
        at_most("dark", filled, "%/s", 10, "See cooler and temperature."),
        at_most("dark noise", np.sqrt(dark.noise), "counts", 2, "See readnoise."),
        at_most("crossed light", 100 * crossed / parallel, "%", 1, "See irfilter and extinction."),
        at_most("gear lash", lash, "deg", 0.1, "See overshoot; a wandering lamp fails this too."),
    ]
