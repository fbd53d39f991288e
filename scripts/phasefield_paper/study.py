"""Where the runs, tables and figures go."""

import hashlib
import io
import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Iterable, Mapping, Sequence

from matplotlib.figure import Figure
from PIL import Image

from phasefield_runs import ROOT, Result, run


@dataclass
class Study:
    runs: Path
    images: Path
    ranks: int
    reuses_runs: bool

    def solve(self, name: str, settings: Mapping[str, object]) -> Result:
        """Runs an input of prm/. A blow-up is a result like any other."""
        prm = ROOT / "prm" / f"{name}.prm"
        digest = hashlib.sha256(repr((prm.read_text(), settings)).encode()).hexdigest()
        folder = self.runs / f"{name}-{digest[:12]}"
        summary = folder / "summary.json"
        if self.reuses_runs and summary.exists():
            return Result(folder, int(json.loads(summary.read_text())["status"] != "finished"), "", "")
        result = run(prm, folder, settings, ["--overwrite"], self.ranks, status=None, timeout=36000)
        if result.status not in (0, 1) or not summary.exists():
            raise SystemExit(f"{prm} with {settings} exited with {result.status}:\n{result.err}")
        return result

    def save(self, figure: Any, name: str) -> None:
        """With a palette, which makes the file a third as large."""
        buffer = io.BytesIO()
        figure.savefig(buffer, format="png", dpi=100)
        self.images.mkdir(parents=True, exist_ok=True)
        picture = Image.open(buffer).convert("RGB").quantize(128, Image.MAXCOVERAGE)
        picture.save(self.images / f"{name}.png", optimize=True)


def panels(count: int, width: float, **options: object) -> tuple[Any, Any]:
    figure = Figure(figsize=(width, 3.4), layout="constrained")
    return figure, figure.subplots(1, count, **options)


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print(f"\n{title}\n")
    for row in (header, ["---"] * len(header), *rows):
        print("| " + " | ".join(map(str, row)) + " |", flush=True)
