"""The launcher of a portable build, with scripts in the places of the builds that it chooses from."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest

from phasefield_runs import PROGRAM

LAUNCHER = PROGRAM.parent / "tests" / "launcher"
FLAGS = set(Path("/proc/cpuinfo").read_text().split())
SUPPORTED = [name for name, needs in (
    ("x86-64-v4", {"avx512f", "avx512bw", "avx512cd", "avx512dq", "avx512vl"}),
    ("x86-64-v3", {"avx2", "fma", "bmi2"}), ("baseline", set())) if needs <= FLAGS]


def install(prefix, sets, folder="libexec/phasefield"):
    for name in ("bin", folder):
        (prefix / name).mkdir(parents=True, exist_ok=True)
    for name in sets:
        script = prefix / folder / f"phasefield-{name}"
        script.write_text(f'#!/bin/sh\nprintf "%s|" {name} "$@"\nexit 3\n')
        script.chmod(0o755)
    return shutil.copy(LAUNCHER, prefix / "bin" / "phasefield")


def launch(program, *arguments, wanted=""):
    return subprocess.run([program, *arguments], capture_output=True, text=True, timeout=60,
                          env={**os.environ, "PHASEFIELD_INSTRUCTION_SET": wanted})


@pytest.mark.parametrize("folder", ["libexec/phasefield", "bin"])
@pytest.mark.parametrize("sets", [["baseline"], ["baseline", "x86-64-v3"],
                                  ["baseline", "x86-64-v3", "x86-64-v4"]])
def test_the_widest_build_gets_the_arguments_and_gives_the_status(tmp_path, sets, folder):
    link = tmp_path / "link"
    link.symlink_to(install(tmp_path / "a prefix", sets, folder))
    done = launch(link, "my input.prm", "$HOME")
    widest = next(name for name in SUPPORTED if name in sets)
    assert (done.returncode, done.stdout) == (3, f"{widest}|my input.prm|$HOME|")


def test_the_user_may_choose_among_the_builds(tmp_path):
    program = install(tmp_path, ["baseline", "x86-64-v3"])
    assert launch(program, wanted="baseline").stdout == "baseline|"
    for wanted in ("x86-64-v4", "avx2"):
        done = launch(program, wanted=wanted)
        assert done.returncode == 2 and not done.stdout
        assert f"is '{wanted}', but the choices" in done.stderr and done.stderr.endswith("baseline\n")


def test_a_damaged_installation_is_named(tmp_path):
    done = launch(install(tmp_path, []))
    assert done.returncode == 1 and f"no build for this processor in {tmp_path}/libexec" in done.stderr
    program = install(tmp_path, ["baseline"])
    (tmp_path / "libexec/phasefield/phasefield-baseline").chmod(0o644)
    done = launch(program)
    assert done.returncode == 1 and "cannot start" in done.stderr
