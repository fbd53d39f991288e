"""The inputs, links, keys and options that the README, doc/ and the man pages show."""

import re
import shutil
import subprocess

import numpy as np
import pytest
from PIL import Image

from phasefield_pages import CODE_BLOCK, code_blocks, follow, joined_blocks
from phasefield_runs import ENVIRONMENT, PROGRAM, ROOT, Result

PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted((ROOT / "doc").rglob("*.md"))]
INPUTS = {f"{page.stem}-{number}": text for page in PAGES if page.stem != "tutorial"
          for number, (_, text) in enumerate(code_blocks(page)) if re.search(r"^subsection ", text, re.M)}
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
in_the_clones_build = pytest.mark.skipif(PROGRAM.resolve() != (ROOT / "build/phasefield").resolve(),
                                         reason="the page's commands build and run the program in build/")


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


@in_the_clones_build
def test_readme_does_what_it_says(tmp_path):
    # The tests are running already, so their own command only lists them.
    wrapper = tmp_path / "bin/ctest"
    wrapper.parent.mkdir()
    wrapper.write_text(f'#!/bin/sh\nexec {shutil.which("ctest")} "$@" --show-only\n')
    wrapper.chmod(0o755)
    done = follow(ROOT / "README.md", tmp_path, "spinodal.prm", f'PATH="{wrapper.parent}:$PATH"')
    assert "Warning" not in done.stderr and "integration/documentation" in done.stdout
    benchmark = Result(tmp_path / "pfhub-1b-output", 0, "", "")
    assert benchmark.at(1000, "free_energy") == pytest.approx(73.983, rel=1e-3)
    result = Result(tmp_path / "spinodal-output", 0, "", "")
    assert (result.last("min_c"), result.last("max_c")) == pytest.approx((0.3, 0.7), abs=0.03)
    assert (result.folder / "snapshot.png").is_file()
    # The pattern has coarsened from the fastest growing wave, whose wavenumber is sqrt(-f'' / 2 kappa).
    assert 0.3 < float(done.stdout.split()[-1]) / np.sqrt(0.8 / 4) < 1


@in_the_clones_build
def test_tutorial_does_what_it_says(tmp_path):
    page = ROOT / "doc/tutorial.md"
    done = follow(page, tmp_path, "alloy.prm")
    assert "Warning" not in done.stderr
    assert set(joined_blocks(page, "text").splitlines()) <= set(done.stdout.splitlines())
    result = Result(tmp_path / "alloy-output", 0, "", "")
    assert result.at(0, "free_energy") == pytest.approx(0.1 * 2 * np.pi * (12e-9 + 7e-9), rel=0.01, abs=0)
    assert result.at(0, "radius") == pytest.approx(7e-9, rel=1e-3, abs=0)
    assert result.at(7000, "radius") > 0 == result.last("radius")
    for name in ["snapshot.png", "animation.gif", "statistics.png", "../radius.png", "../verified"]:
        assert (result.folder / name).exists()


@pytest.mark.parametrize("name, written", [("python", "mirrored/summary.json"), ("plots", "growth.mp4")])
def test_examples_of_the_python_package_run(tmp_path, name, written):
    preamble = (f'phasefield() {{ "{PROGRAM}" "$@"; }}; phasefield-plot() {{ scripts/plot "$@"; }}\n'
                f'export PHASEFIELD="{PROGRAM}" PYTHONPATH=python')
    assert follow(ROOT / f"doc/{name}.md", tmp_path, preamble=preamble).stderr == ""
    assert (tmp_path / written).is_file()


def test_an_interface_from_measured_properties_has_its_energy(solve):
    assert solve(INPUTS["units-0"]).last("free_energy") == pytest.approx(0.1, rel=1e-3)


def test_the_sphere_of_the_page_on_units_grows_to_the_gibbs_thomson_potential(solve, tmp_path):
    (tmp_path / "flat.prm").write_text(INPUTS["units-0"])
    result = solve("include flat.prm\n" + INPUTS["units-1"], {"Output/Integrals": "mu = mu_c; whole = 1"})
    assert result.last("radius") > 12e-9 and result.err == ""
    potential = result.last("mu") / result.last("whole")
    assert potential == pytest.approx(2 * 0.1 / (result.last("radius") * 0.8), rel=0.01)


@each_page
def test_relative_links_lead_somewhere(page):
    for link in re.findall(r"\]\((?!\w+:)([^)\s]+)\)", re.sub(r"`[^`\n]*`", "", prose(page))):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), link


def test_every_page_is_linked():
    for index, folder in [("README.md", "doc"), ("doc/gallery.md", "doc/gallery")]:
        links = re.findall(r"\]\(([^)#]+)", (ROOT / index).read_text())
        assert set((ROOT / folder).glob("*.md")) <= {(ROOT / index).parent / link for link in links}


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
    ("phasefield-plot.1", ROOT / "scripts/plot", ["statistics", "profile", "snapshot", "animation", "pfhub"]),
])
def test_man_page_has_the_options_of_the_program(page, program, commands):
    usage = "".join(output_of(program, *command.split(), "--help") for command in commands)
    option = re.compile(r"--[a-z][a-z-]+")
    manual = (ROOT / "doc" / page).read_text().replace("\\-", "-")
    assert set(option.findall(manual)) == set(option.findall(usage))
