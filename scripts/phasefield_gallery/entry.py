"""What the gallery holds for an input."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from phasefield_runs import Result


@dataclass(frozen=True)
class Finding:
    """It reads as the sentence "QUANTITY is MEASURED, where SOURCE gives EXPECTED"."""

    quantity: str
    measured: float
    source: str
    expected: float
    tolerance: float  # relative, or absolute if the expected value is 0

    def holds(self) -> bool:
        return abs(self.measured - self.expected) <= self.tolerance * (abs(self.expected) or 1)

    def __str__(self) -> str:
        allowed = f"{100 * self.tolerance:.3g} %" if self.expected else f"{self.tolerance:g}"
        return (f"{self.quantity} is {self.measured:.4g}, where {self.source} gives {self.expected:.4g}. "
                f"They may differ by {allowed}.")


@dataclass(frozen=True)
class Entry:
    name: str  # of the input in prm/, and of the picture in doc/images/gallery
    picture: Sequence[str]  # the command of scripts/plot, and its options
    check: Callable[[Result], Finding]
    may_warn: bool = False


def energy(time: float, source: str, expected: float, tolerance: float = 0.002,
           column: str = "free_energy") -> Callable[[Result], Finding]:
    """The default tolerance is twice that of a step."""
    return lambda result: Finding(f"The free energy at t = {time}", result.at(time, column),
                                  source, expected, tolerance)
