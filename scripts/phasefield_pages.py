"""Reads the inputs and commands that the documentation shows, for its tests and its pictures."""

import os
import re
import subprocess
import textwrap
from pathlib import Path

from phasefield_runs import ENVIRONMENT, PROGRAM, ROOT

# ParaView connects to the display several times, and fails if the server resets in between.
PARAVIEW_PICTURE = ["xvfb-run", "-a", "-s", "-noreset -screen 0 1280x1024x24",
                    str(ROOT / "scripts/paraview-picture")]
CODE_BLOCK = re.compile(r"^```(\w*)\n(.*?)^```$|(?<=\n\n)(    [^\n]*\n(?:    [^\n]*\n|\n)*)", re.M | re.S)


def code_blocks(page: Path) -> list[tuple[str, str]]:
    """The language, if it is named, and the text of each fenced or indented block."""
    return [(language, fenced or textwrap.dedent(indented))
            for language, fenced, indented in CODE_BLOCK.findall(page.read_text())]


def joined_blocks(page: Path, language: str) -> str:
    return "".join(text for kind, text in code_blocks(page) if kind == language)


def follow_tutorial(folder: Path) -> "subprocess.CompletedProcess[str]":
    """Saves its input in `folder`, and runs its commands there."""
    page = ROOT / "doc/tutorial.md"
    (folder / "droplets.prm").write_text(joined_blocks(page, "prm"))
    commands = folder / "bin"
    commands.mkdir()
    (commands / "phasefield").symlink_to(PROGRAM.resolve())
    (commands / "phasefield-plot").symlink_to(ROOT / "scripts/plot")
    return subprocess.run(["bash", "-e", "-c", joined_blocks(page, "sh")], cwd=folder, text=True,
                          env={**ENVIRONMENT, "PATH": f"{commands}:{os.environ['PATH']}"},
                          capture_output=True, timeout=1200)
