"""A model in a box one cell high, and its input file."""

import math
from dataclasses import dataclass, field

ALLEN_CAHN, CAHN_HILLIARD = "Allen-Cahn", "Cahn-Hilliard"


@dataclass
class Field:
    name: str
    equation: str
    start: str
    mobility: str = "1"
    kappa: float = 1
    source: str = "0"
    # Both by wall, "left" or "right".
    dirichlet: dict[str, str] = field(default_factory=dict)
    flux: dict[str, str] = field(default_factory=dict)

    # The program is told none of the following.
    # Where the energy is defined. A field with two bounds is a fraction with a logarithmic energy.
    bounds: tuple[float, float] = (-math.inf, math.inf)
    # The least departure from `base` that matters, such as a weak seed or a dilute phase.
    base: float = 0
    detail: float = 1e-3


@dataclass
class Model:
    energy: str
    fields: list[Field]
    length: float
    # Those of the finest level.
    cells: int
    # The outputs. The last is the end.
    times: list[float]
    definitions: dict[str, str] = field(default_factory=dict)
    extra_refinements: int = 0
    kind: str = ""

    # The program is told none of the following.
    # The w of an interface like tanh(x / w).
    width: float = 1
    # Where a schedule jumps, and where a smooth pulse begins and ends.
    switches: list[float] = field(default_factory=list)
    # A start with a jump has no finite energy, so the energy's change counts from this time.
    settled: float = 0

    @property
    def height(self) -> float:
        return self.length / (self.cells >> self.extra_refinements)

    def text(self) -> str:
        def joined(formulas: dict[str, str], sign: str) -> str:
            return "; ".join(name + sign + formula for name, formula in formulas.items())

        sections: dict[str, dict[str, object]] = {"Model": {
            "Fields": ", ".join(u.name for u in self.fields),
            "Definitions": joined(self.definitions, " = "),
            "Free energy": self.energy}}
        for u in self.fields:
            sections[f"Field {u.name}"] = {
                "Equation": u.equation, "Mobility": u.mobility, "Gradient coefficient": u.kappa,
                "Initial condition": u.start, "Source": "" if u.source == "0" else u.source,
                "Dirichlet": joined(u.dirichlet, ": "), "Flux": joined(u.flux, ": ")}
        columns = self.cells >> self.extra_refinements
        sections["Mesh"] = {"Lower corner": "0, 0", "Cells": f"{columns}, 1",
                            "Upper corner": f"{self.length}, {self.length} / {columns}"}
        if self.extra_refinements:
            sections["Adaptivity"] = {"Extra refinements": self.extra_refinements}
        sections["Time"] = {"End": self.times[-1]}
        moments = {f"moment_{u.name}": f"{u.name} * (2 * x / {self.length} - 1)" for u in self.fields}
        sections["Output"] = {"Times": ", ".join(map(str, self.times)), "Snapshots": "false",
                              "Integrals": joined(moments, " = ")}
        lines = []
        for name, keys in sections.items():
            lines += [f"subsection {name}", *(f"  set {k} = {v}" for k, v in keys.items() if v != ""), "end"]
        return "\n".join(lines) + "\n"
