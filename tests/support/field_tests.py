"""The published field tests that lie beside the checkout, loaded into memory."""

import json

import numpy as np

from aforo.analyses.fit import FIT
from aforo.analyses.memory import MemoryRegistry
from aforo.readings import Readings


def load_field_test(folder):
    """Its case.json, and a registry that holds its wells, test and readings."""
    case = json.loads((folder / "case.json").read_text())
    registry = MemoryRegistry()
    for well in case["wells"]:
        registry.add_well(well)
    registry.add_test(case["test"])
    for file in folder.glob("*.csv"):
        minutes, drawdown = np.loadtxt(file, delimiter=",", skiprows=1, unpack=True)
        registry.add_readings(case["test"]["id"], file.stem, Readings.of(minutes / 1440, drawdown))
    return case, registry


def fit_field_test(folder, **request):
    case, registry = load_field_test(folder)
    return registry.run(FIT, {"test": case["test"]["id"]} | request).result
