"""Run by MOCCA2's own Python: a line of JSON for each .npz run named on standard input, with default settings."""

import json
import sys
import time
import warnings

import numpy as np
from mocca2 import Chromatogram, MoccaDataset, ProcessingSettings
from mocca2.classes import Data2D

warnings.simplefilter("ignore")

for line in sys.stdin:
    with np.load(line.strip()) as run:
        minutes, wavelengths, signal, nm = run["time"], run["wavelength"], run["signal"], float(run["at"])
    dataset = MoccaDataset()
    key = dataset.add_chromatogram(Chromatogram(Data2D(minutes, wavelengths, signal.T.copy())))
    begun = time.process_time()
    dataset.process_all(ProcessingSettings(), verbose=False)
    seconds = time.process_time() - begun
    done = dataset.chromatograms[key]
    at, step = done.closest_wavelength(nm)[0], 60 * (minutes[1] - minutes[0])
    found = [
        (float(minutes[part.elution_time]), float(part.get_area(at) * step), 0.0, not peak.resolved)
        for peak in done.peaks
        for part in peak.components
    ]
    print(json.dumps({"seconds": seconds, "found": found}), flush=True)
