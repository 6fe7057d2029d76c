"""An ion's mobility from the time in which its signal decays."""

import math

from instrument.data import units
from instrument.errors import LabError
from instrument.reduction.fits.fitting import Estimate


def mobility(tau: Estimate, distance_mm: float, volts: float, distance_sd_mm: float = 0.0) -> Estimate:
    """L²/(τ·V/2) in cm²/(V·s), for ions made at L from a probe, with V across the two probes (Stanley, eq. 6-1).

    Raises LabError if tau is not a time, or if the distance or the voltage is not above 0.
    """
    if units.dimension(tau.unit) != "time":
        raise LabError("A mobility needs a decay against time. Head the table's first column `time (us)`, say.")
    if not (distance_mm > 0 and volts > 0):
        raise LabError("A mobility needs a distance and a voltage above 0, as in `mobility distance 0.5 voltage 100`.")
    value = (distance_mm / 10) ** 2 / (tau.value * units.factor(tau.unit, "s") * volts / 2)
    return Estimate(value, value * math.hypot(tau.sd / tau.value, 2 * distance_sd_mm / distance_mm), "cm²/(V·s)")
