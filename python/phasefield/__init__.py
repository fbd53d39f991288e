"""Runs the phase-field solver phasefield, and reads its results. `phasefield.plot` draws them.

    results = phasefield.run("input.prm", define={"radius": 5})
    results.statistics["free_energy"]
    results.grid("c")
"""

import importlib
from types import ModuleType

from .errors import Error, RunError, RunWarning
from .results import Results, load
from .running import run, sweep
from .spectrum import StructureFactor

__version__ = "1.1.0"
__all__ = ["Error", "Results", "RunError", "RunWarning", "StructureFactor", "load", "run", "sweep"]


def __getattr__(name: str) -> ModuleType:
    """Matplotlib is slow to import, so `phasefield.plot` waits until it is used."""
    if name != "plot":
        raise AttributeError(f"module 'phasefield' has no attribute '{name}'")
    return importlib.import_module(".plot", __name__)
