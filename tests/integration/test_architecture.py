"""The #include lines keep to the table of modules in doc/architecture.md."""

import graphlib
import re
from pathlib import Path

import pytest

from phasefield_runs import ROOT

LIBRARY_HEADERS = {
    "Boost": r"boost/", "CLI11": r"CLI/", "deal.II": r"deal\.II/", "Gmsh": r"gmsh\.h", "libpng": r"png\.h",
    "libtiff": r"tiffio\.h",
    "MPI": r"mpi\.h", "nlohmann-json": r"nlohmann/", "p4est": r"p[48]est|sc[_.]", "pugixml": r"pugixml",
    "Trilinos": r"Amesos|Epetra|Teuchos|ml_", "zlib": r"zlib\.h",
}


def allowed_by_module():
    section = (ROOT / "doc/architecture.md").read_text().split("## Modules")[1].split("\n## ")[0]
    rows = re.findall(r"^\| `(\w+)` \|[^|]*\|([^|]*)\|([^|]*)\|$", section, re.MULTILINE)
    return {module: set(re.findall(r"[\w.-]+", modules + libraries)) for module, modules, libraries in rows}


def includes(path):
    return re.findall(r'^\s*#\s*include\s*[<"](.*?)[>"]', path.read_text(), re.MULTILINE)


def provider(header):
    """A module, a library, or None for the system."""
    if header.startswith("phasefield/"):
        return header.split("/")[1]
    return next((name for name, pattern in LIBRARY_HEADERS.items() if re.match(pattern, header)), None)


def test_table_lists_every_module():
    for folder in ["source", "include/phasefield"]:
        assert {path.name for path in (ROOT / folder).iterdir() if path.is_dir()} == set(allowed_by_module())


@pytest.mark.parametrize("module", allowed_by_module())
def test_module_uses_what_its_row_lists(module):
    files = [*(ROOT / "source" / module).iterdir(), *(ROOT / "include/phasefield" / module).iterdir()]
    used = {provider(header) for file in files for header in includes(file)} - {module, None}
    assert used == allowed_by_module()[module]


def test_modules_form_no_cycle():
    order = list(graphlib.TopologicalSorter(allowed_by_module()).static_order())
    assert order[-1] == "app"


def test_public_headers_are_the_installed_ones_and_need_no_others():
    public = set(re.findall(r"^\| `(\w+/\w+\.h)` \|", (ROOT / "doc/library.md").read_text(), re.MULTILINE))
    installed = set()
    for name in re.findall(r"include/phasefield/(\S+)", (ROOT / "cmake/install.cmake").read_text()):
        path = ROOT / "include/phasefield" / name
        installed |= {f"{name}/{file.name}" for file in path.iterdir()} if path.is_dir() else {name}
    assert public == installed
    for name in public:
        for header in filter(provider, includes(ROOT / "include/phasefield" / name)):
            assert str(Path(*Path(header).parts[1:])) in public, f"{name} includes {header}"
