"""What CMake adopts from deal.II and what it refuses, against a mock of deal.II and Trilinos."""

import json
import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

from phasefield_runs import ROOT

HEADERS = {
    "mpi.h": "inline int MPI_Finalize() { return 0; }",
    "Amesos.h": "",
    "Epetra_CrsMatrix.h": "struct Epetra_CrsMatrix {};",
    "EpetraExt_MatrixMatrix.h":
        "namespace EpetraExt { "
        "struct MatrixMatrix { template <class... T> static void Multiply(T...) {} }; }",
    "ml_aggregate.h": "struct ML_Aggregate; inline void ML_Aggregate_Create(ML_Aggregate **) {}",
    "deal.II/lac/trilinos_precondition.h":
        "namespace dealii::TrilinosWrappers { "
        "struct PreconditionAMG { template <class T> void initialize(T) {} }; }",
    "deal.II/lac/trilinos_solver.h":
        "namespace dealii { struct SolverControl; "
        "namespace TrilinosWrappers { struct SolverDirect { SolverDirect(SolverControl &) {} }; } }",
}


class Site:
    """A prefix with a deal.II that has all that is needed, until a test takes something away."""

    def __init__(self, folder):
        self.folder = folder
        for name, text in HEADERS.items():
            self.write(f"include/{name}", text)
        self.compiler = self.script("site-c++", f'exec {shutil.which("c++")} "$@"')
        self.settings = {
            "VERSION": "9.4.1", "PATH": folder, "BUILD_TYPE": "DebugRelease", "CXX_COMPILER": self.compiler,
            "INCLUDE_DIRS": folder / "include", "TRILINOS_VERSION": "16.1",
            "WITH_MPI": "ON", "WITH_P4EST": "ON", "WITH_TRILINOS": "ON",
        }

    def write(self, name, text):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text + "\n")
        return path

    def script(self, name, text):
        path = self.write(f"bin/{name}", f"#!/bin/sh\n{text}")
        path.chmod(0o755)
        return path

    def configure(self, *options, **variables):
        """CMake's errors on one line, or None if it succeeds."""
        self.write("deal.IIConfigVersion.cmake",
                   "set(PACKAGE_VERSION 9.4.1)\nset(PACKAGE_VERSION_COMPATIBLE ON)")
        self.write("deal.IIConfig.cmake",
                   "\n".join(f'set(DEAL_II_{name} "{value}")' for name, value in self.settings.items()))
        environment = {name: os.environ[name] for name in os.environ.keys() - {"CXX", "CMAKE_BUILD_TYPE"}}
        result = subprocess.run(
            ["cmake", "-S", ROOT, "-B", self.folder / "build", f"-Ddeal.II_DIR={self.folder}",
             "-DBUILD_TESTING=OFF", "-DPHASEFIELD_NATIVE=OFF", "-DCMAKE_DISABLE_FIND_PACKAGE_Boost=ON",
             *options],
            env=environment | variables, capture_output=True, text=True)
        return " ".join(result.stderr.split()) if result.returncode else None

    def cached(self, name):
        cache = (self.folder / "build/CMakeCache.txt").read_text()
        return re.search(rf"^{name}:\w+=(.*)$", cache, re.MULTILINE)[1]

    def command(self):
        commands = json.loads((self.folder / "build/compile_commands.json").read_text())
        return next(entry["command"] for entry in commands if entry["file"].endswith("source/main.cc"))


@pytest.fixture
def site(tmp_path):
    return Site(tmp_path)


def test_the_default_is_a_release_with_the_compiler_of_deal_ii(site):
    assert site.configure() is None
    assert site.command().startswith(str(site.compiler))
    assert site.cached("CMAKE_BUILD_TYPE") == "Release"
    assert "-O3" in site.command()


@pytest.mark.parametrize("way", ["option", "environment"])
def test_a_chosen_compiler_is_kept_and_checked(site, way):
    site.write("old/charconv", "namespace std { void from_chars(const char *, const char *, int &); }")
    old = site.script("old-c++", f'exec {site.compiler} -I{site.folder}/old "$@"')
    error = site.configure(f"-DCMAKE_CXX_COMPILER={old}") if way == "option" else site.configure(CXX=str(old))
    assert f"{old} has no std::from_chars for doubles. Use GCC 11" in error


def test_a_missing_compiler_of_deal_ii_is_not_taken(site):
    site.compiler.unlink()
    assert site.configure() is None
    assert Path(site.cached("CMAKE_CXX_COMPILER")).exists()


def test_another_compiler_gets_the_mpi_of_deal_ii(site):
    (site.folder / "include/mpi.h").unlink()
    assert "-DMPI_CXX_COMPILER" in site.configure(f"-DCMAKE_CXX_COMPILER={shutil.which('c++')}")

    shutil.rmtree(site.folder / "build")
    wrapper = site.script("site-mpicxx", f'exec {shutil.which("mpicxx")} "$@"')
    site.settings["CXX_COMPILER"] = wrapper
    assert site.configure(f"-DCMAKE_CXX_COMPILER={shutil.which('c++')}") is None
    assert f"-isystem {site.cached('MPI_CXX_HEADER_DIR')}" in site.command()


def test_trilinos_17_is_refused(site):
    site.settings["TRILINOS_VERSION"] = "17.0.0"
    assert "uses Trilinos 17.0.0, which no longer has" in site.configure()


def test_each_missing_part_is_named_until_it_is_there(site):
    parts = {"Epetra_CrsMatrix.h": "lacks Epetra:", "EpetraExt_MatrixMatrix.h": "lacks EpetraExt:",
             "ml_aggregate.h": "lacks ML:", "Amesos.h": "lacks Amesos:",
             "deal.II/lac/trilinos_precondition.h": "A program with PreconditionAMG"}
    for name in parts:
        (site.folder / "include" / name).unlink()
    for name, cause in parts.items():
        assert cause in site.configure()
        site.write(f"include/{name}", HEADERS[name])

    old_gmsh = site.write("old/gmsh.h", '#define GMSH_API_VERSION "4.7"')
    assert "Gmsh 4.8 or later" in site.configure(f"-DGMSH_INCLUDE_DIR={old_gmsh.parent}")
