"""The inputs, links, keys and options that the README, doc/ and the man pages show."""

import re
import shutil
import subprocess

import numpy as np
import pytest
from PIL import Image

from phasefield_pages import CODE_BLOCK, code_blocks, follow_tutorial, joined_blocks
from phasefield_runs import ENVIRONMENT, PROGRAM, ROOT, Result

PAGES = [ROOT / "README.md", *sorted((ROOT / "doc").glob("*.md"))]
INPUTS = {f"{page.stem}-{number}": text for page in PAGES if page.stem != "tutorial"
          for number, (_, text) in enumerate(code_blocks(page)) if re.search(r"^subsection ", text, re.M)}
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def output_of(*command):
    return subprocess.run(command, env=ENVIRONMENT, capture_output=True, text=True, check=True).stdout


def prose(page):
    return CODE_BLOCK.sub("", page.read_text())


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.M)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


def write_surroundings(fragment, folder):
    """What a fragment takes for granted: a file of the other keys, and the files that it names."""
    fields = dict.fromkeys([*re.findall(r"^subsection Field (\w+)", fragment, re.M), "phi"])
    start = "voronoi" if "voronoi" in fragment else "x"
    sections = {
        "Model": [f"Fields = {', '.join(fields)}", "Free energy = 0", "Definitions = width = 0.1",
                  f"Voronoi grains = {4 if start == 'voronoi' else 0}"],
        **{f"Field {name}": ["Equation = Allen-Cahn", f"Initial condition = {start}"] for name in fields},
        "Mesh": [] if "set Shape" in fragment else ["Lower corner = 0, 0", "Upper corner = 1, 1"],
        "Time": ["End = 1000"],
        "Elasticity": ["Stiffness = E = 1; nu = 0"] if "stress_" in fragment else [],
    }
    (folder / "surroundings.prm").write_text("".join(
        f"subsection {name}\n" + "".join(f"  set {key}\n" for key in keys) + "end\n"
        for name, keys in sections.items()))
    for name in re.findall(r"[\w-]+\.msh", fragment):
        shutil.copy(ROOT / "prm/pfhub-1c.msh", folder / name)
    for name in re.findall(r"[\w-]+\.png", fragment):
        Image.linear_gradient("L").save(folder / name)
    for name in re.findall(r"[\w-]+\.csv", fragment):
        shutil.copy(ROOT / "prm/furnace.csv", folder / name)
    for name in re.findall(r"^include (\S+)", fragment, re.M):
        (folder / name).write_text("# Nothing in common.\n")


@pytest.mark.parametrize("name", INPUTS)
def test_input_is_valid(solve, tmp_path, name):
    text = INPUTS[name]
    if not all(f"set {key}" in text for key in ["Free energy", "Equation", "End"]):
        write_surroundings(text, tmp_path)
        text = "include surroundings.prm\n" + text
    assert "The input is valid" in solve(text, flags=["--check"]).out


def test_readme_input_separates_into_its_phases(solve):
    text = joined_blocks(ROOT / "README.md", "prm")
    assert text.count("\n") <= 20
    result = solve(text, {"Mesh/Upper corner": "50, 50", "Mesh/Cells": "1, 1", "Mesh/Refinements": 4})
    assert (result.last("min_c"), result.last("max_c")) == pytest.approx((0.3, 0.7), abs=0.03)
    assert result.err == ""


def test_tutorial_does_what_it_says(tmp_path, solve):
    done = follow_tutorial(tmp_path)
    assert (done.returncode, done.stderr) == (0, "")
    for name, radius in [("droplets-output", 7), ("smaller", 5.5)]:
        result = Result(tmp_path / name, 0, "", "")
        assert np.all(np.diff(result.statistics["free_energy"]) < 1e-3)
        assert result.at(0, "small_area") == pytest.approx(np.pi * radius**2, rel=0.05)
        assert result.last("small_area") == 0
    for name in ["snapshot.png", "animation.gif", "free_energy.csv"]:
        assert (tmp_path / "droplets-output" / name).is_file()
    vanished = solve(tmp_path / "droplets.prm", {"Field c/Equation": "Allen-Cahn", "Time/End": 200})
    assert vanished.last("max_c") < -0.99


@each_page
def test_relative_links_lead_somewhere(page):
    for link in re.findall(r"\]\((?!\w+:)([^)\s]+)\)", re.sub(r"`[^`\n]*`", "", prose(page))):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), link


def test_readme_links_every_page():
    readme = PAGES[0].read_text()
    assert [page.name for page in PAGES[1:] if f"(doc/{page.name})" not in readme] == []


@each_page
def test_named_keys_and_scripts_exist(page):
    keys = {}
    for section in (ROOT / "doc/parameters.md").read_text().split("\n## ")[1:]:
        keys[section.split()[0]] = re.findall(r"^\| `(.*?)`", section, re.M)
    text = " ".join(page.read_text().split())
    for section, key in re.findall(rf"\b({'|'.join(keys)})(?: \w+)?/([A-Z][a-z ]*)", text):
        assert any(f"{key} ".startswith(f"{known} ") for known in keys[section]), f"{section}/{key}"
    for path in re.findall(r"\b(?:scripts/[\w-]+(?:\.\w+)?|prm/[\w-]+\.prm)", text):
        assert (ROOT / path).exists(), path


def test_parameter_reference_is_current(tmp_path):
    output_of(ROOT / "scripts/parameter-reference", tmp_path / "parameters.md")
    assert (ROOT / "doc/parameters.md").read_text() == (tmp_path / "parameters.md").read_text(), \
        "doc/parameters.md is out of date. Run scripts/parameter-reference."


@pytest.mark.parametrize("page, program, commands", [
    ("phasefield.1", PROGRAM, ["", "scheme"]),
    ("phasefield-plot.1", ROOT / "scripts/plot", ["statistics", "snapshot", "animation", "pfhub"]),
])
def test_man_page_has_the_options_of_the_program(page, program, commands):
    usage = "".join(output_of(program, *command.split(), "--help") for command in commands)
    option = re.compile(r"--[a-z][a-z-]+")
    manual = (ROOT / "doc" / page).read_text().replace("\\-", "-")
    assert set(option.findall(manual)) == set(option.findall(usage))
