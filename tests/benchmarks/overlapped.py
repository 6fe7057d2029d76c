"""What the benchmarks of `resolve` share: the runs and the judge of overlap.py, and `resolve` timed on them."""

import importlib.util
import os
import sys
import tempfile
import time
from pathlib import Path

import instrument
from instrument.records import Kind
from instrument.session.console import Console
from instrument.session.script import finish


def overlap_module():
    """overlap.py lies in `tools`, beside the folder of reference data."""
    data = os.environ.get("LABTTY_REFERENCE_DATA")
    path = Path(data or ".").resolve().parent / "tools" / "overlap.py"
    if not data or not path.is_file():
        sys.exit("This needs LABTTY_REFERENCE_DATA, and ../tools/overlap.py beside that folder.")
    spec = importlib.util.spec_from_file_location("overlap", path)
    sys.modules["overlap"] = module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def resolved(overlap, case):
    """What the command finds in a run, and the CPU seconds that it takes. Loading the run is not timed."""
    replies = []
    console = Console([lambda record: record.kind == Kind.REPLY and replies.append(record.body)], watched=False)
    with tempfile.TemporaryDirectory() as folder:
        run = instrument.Run(overlap.TIME, case.signal, wavelengths=overlap.WAVELENGTH, y_unit="mAU")
        instrument.export(run, f"{folder}/run.csv")
        finish(console, f'load "{folder}/run.csv"')
    begun = time.process_time()
    finish(console, f"resolve at {overlap.AT}")
    seconds = time.process_time() - begun
    for reply in replies:
        if not reply["ok"]:
            sys.exit(f"{case.name}: {reply['error']}")
    rows = replies[-1]["rows"]
    return [overlap.Found(row["time"], row["area"], row["area_sd"] or 0.0, bool(row["flags"])) for row in rows], seconds
