"""Runs the gallery's inputs, and holds each against its known result."""

import argparse
import re
import subprocess
import sys
import tempfile
from pathlib import Path

from phasefield_runs import ROOT, Result, run

from . import benchmarks, elasticity, interfaces, microstructure, separation, solidification
from .entry import Entry, Finding

ENTRIES = {entry.name: entry
           for topic in (interfaces, separation, benchmarks, solidification, elasticity, microstructure)
           for entry in topic.ENTRIES}


def draw(entry: Entry, result: Result) -> None:
    command, *options = entry.picture
    subprocess.run([ROOT / "scripts/plot", command, result.folder, *options, "--width", "420",
                    "--output", ROOT / "doc/images/gallery" / f"{entry.name}.png"],
                   check=True, stdout=subprocess.DEVNULL)


def write_figures(entry: Entry, seconds: float, finding: Finding) -> None:
    """Replaces the line of the entry's page that starts with its input."""
    start = f"**Input:** [`{entry.name}.prm`](../../prm/{entry.name}.prm)."
    line = f"{start} **Run time:** {float(f'{seconds:.2g}'):g} s. **Check:** {finding}"
    for page in (ROOT / "doc/gallery").glob("*.md"):
        text, count = re.subn(f"^{re.escape(start)}.*", lambda _: line, page.read_text(), flags=re.M)
        if count:
            page.write_text(text)
            return
    sys.exit(f"No page in doc/gallery has a line that starts with {start}")


def holds(entry: Entry, options: argparse.Namespace) -> bool:
    with tempfile.TemporaryDirectory() as folder:
        result = run(ROOT / "prm" / f"{entry.name}.prm", Path(folder) / entry.name, ranks=options.ranks)
        finding, seconds = entry.check(result), result.summary["wall_seconds"]
        is_right = finding.holds() and (entry.may_warn or not result.err)
        print(f"{'ok  ' if is_right else 'FAIL'} {entry.name}, {seconds:.1f} s: {finding}\n{result.err}",
              end="", flush=True)
        if is_right and options.update:
            draw(entry, result)
            write_figures(entry, seconds, finding)
    return is_right


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"of {', '.join(ENTRIES)} (default: all)")
    parser.add_argument("--ranks", type=int, default=2, help="default: 2")
    parser.add_argument("--update", action="store_true", help="remake doc/gallery's pictures and figures")
    options = parser.parse_args()
    if unknown := set(options.names) - set(ENTRIES):
        parser.error(f"the gallery has no {', '.join(sorted(unknown))}")
    return int(not all([holds(ENTRIES[name], options) for name in options.names or ENTRIES]))
