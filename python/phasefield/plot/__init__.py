"""Draws results. Each function but `animation` returns a Matplotlib figure, to change and to `savefig`."""

from .curves import statistics
from .pictures import animation, snapshot
from .profiles import profile

__all__ = ["animation", "profile", "snapshot", "statistics"]
