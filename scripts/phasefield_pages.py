"""Reads the inputs and commands that the documentation shows, for its tests and its pictures."""

import itertools
import re
import shlex
import subprocess
import sys
import textwrap
from pathlib import Path

from phasefield_runs import ROOT, execute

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


def as_script(page: Path, input_name: str) -> str:
    """A shell script of the page's blocks, in their order. Python blocks share a session until the next shell
    command, inputs are appended to the named file, and `text` blocks only show output."""
    readers = {"prm": f"cat >>{input_name}", "python": f"{sys.executable} -W error::UserWarning -"}
    parts = []
    blocks = [block for block in code_blocks(page) if block[0] != "text"]
    for language, group in itertools.groupby(blocks, key=lambda block: block[0]):
        text = "".join(text for _, text in group)
        parts.append(text if language == "sh" else f"{readers[language]} <<'END_BLOCK'\n{text}END_BLOCK\n")
    return "".join(parts)


def follow(page: Path, folder: Path, input_name: str = "input.prm",
           preamble: str = "") -> "subprocess.CompletedProcess[str]":
    """Does what the page says, in a folder that looks like a clone."""
    for name in ["build", "prm", "python", "scripts"]:
        (folder / name).symlink_to(ROOT / name)
    script = "\n".join([f"cd {shlex.quote(str(folder))}", "export PHASEFIELD_NO_SETUP=1", preamble,
                        as_script(page, input_name)])
    # scripts/run takes every core.
    return execute(["bash", "-e", "-c", script], ranks=2 if "scripts/run prm/" in script else 1)
