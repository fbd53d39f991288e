"""`run`, `sweep` and `load`, and the package as pip installs it."""

import json
import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest

import phasefield
from model_inputs import allen_cahn, line, problem
from phasefield.running import folder_names
from phasefield_runs import ENVIRONMENT, PROGRAM, ROOT

# u = start exp(-rate t)
DECAY = problem("u^2 / 2", {"u": allen_cahn(Mobility="rate", Initial_condition="start")}, line(1, 1),
                {"End": 1, "Tolerance": 1e-7}, {"Definitions": "rate = 1; start = 1"}, Output={"Times": 0.5})


@pytest.fixture(autouse=True)
def decay(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("decay.prm").write_text(DECAY)


def last(results):
    return results.statistics["max_u"].iloc[-1]


def test_a_run_takes_values_of_every_kind():
    define = {"rate": np.float64(2), "start": "1 + 2"}
    results = phasefield.run(Path("decay.prm"), ranks=2, define=define, set={
        "Output/Times": np.array([0.25, 0.5]), "Field u/Conserve": False, "Output/Lines": "along = 0, 1",
        "Output/Directory": Path("odd, #1; \"name\""), "Output/Values": "none = front(u, 0, 1); one = 1"})
    assert results.folder == Path.cwd() / 'odd, #1; "name"'
    assert results.times.tolist() == [0, 0.25, 0.5, 1]
    assert (results.summary["ranks"], results.summary["version"]) == (2, phasefield.__version__)
    assert last(results) == pytest.approx(3 * np.exp(-2), rel=1e-4)
    assert results.sample("u", [0.3], time=0.5) == pytest.approx([3 * np.exp(-1)], rel=1e-4)
    assert results.lines["along"]["u"].iloc[0] == pytest.approx(3)
    assert results.parameters["Time/End"] == "1"
    assert results.statistics["none"].isna().all() and results.statistics["one"].dtype == float
    text = (results.folder / "statistics.csv").read_text().splitlines()[-1].split(",")
    assert results.statistics["free_energy"].iloc[-1] == float(text[7])


def test_no_shell_sees_the_arguments():
    name = "-a $(touch x) `touch y` *"
    Path(f"{name}.prm").write_text(DECAY)
    results = phasefield.run(f"{name}.prm", output=f"{name}; touch z", ranks=2)
    assert last(results) == pytest.approx(np.exp(-1), rel=1e-4)
    assert sorted(os.listdir()) == [f"{name}.prm", f"{name}; touch z", "decay.prm"]


def test_a_sweep_runs_each_combination_and_can_resume():
    define = {"rate": np.array([1, 2]), "start": ["1/2", 3]}
    runs = phasefield.sweep("decay.prm", define=define)
    assert [tuple(run.define.values()) for run in runs] == [(1, "1/2"), (1, 3), (2, "1/2"), (2, 3)]
    assert list(map(last, runs)) == pytest.approx(np.outer(np.exp([-1, -2]), [0.5, 3]).ravel(), rel=1e-4)
    assert {run.folder.parent for run in runs} == {Path.cwd() / "decay-output"}
    legend = phasefield.plot.statistics(runs[1::2], "max_u").axes[0].get_legend()
    assert [text.get_text() for text in legend.get_texts()] == ["rate = 1", "rate = 2"]
    (again,) = phasefield.sweep("decay.prm", define={"rate": 2, "start": 3}, resume=True)
    assert again.statistics.equals(runs[3].statistics) and not list(again.folder.glob("previous-*"))
    assert runs[3].sample("u", 0.5) == pytest.approx(last(again))


def test_the_folders_of_a_sweep_are_short_and_differ():
    assert folder_names([{"a": 0.1 + 0.2, "b": "1/2"}]) == ["a=0.3,b=1%2F2"]
    for values in [0.3, 0.1 + 0.2], ["1" * 300, "1" * 301]:
        first, second = folder_names([{"a": value} for value in values])
        assert first != second and len(second) < 30


def test_a_failure_raises_the_programs_message():
    with pytest.raises(phasefield.RunError, match=r"mine/rte=2: Error: .*rate") as refusal:
        phasefield.sweep("decay.prm", define={"rte": [2]}, ranks=2, set={"Output/Directory": "mine"})
    assert refusal.value.status == 2 and "mpirun" not in str(refusal.value)
    with pytest.raises(phasefield.RunError) as failure:
        phasefield.run("decay.prm", set={"Model/Free energy": "-u^4"})
    assert failure.value.status == 1
    assert phasefield.load("decay-output").summary["failure"] in str(failure.value)


def test_warnings_and_an_early_stop_are_not_lost():
    with pytest.warns(phasefield.RunWarning) as caught:
        stopped = phasefield.run("decay.prm", set={
            "Checkpoint/Wall time limit": 1e-3, "Output/Snapshots": False,
            "Model/Definitions": "rate = 1; start = 1; spare = 2"})
    assert ["spare" in str(caught[0].message), "stopped early" in str(caught[1].message)] == [True, True]
    assert caught[0].filename == __file__ and stopped.times.size == 0
    with pytest.raises(phasefield.Error, match="Output/Snapshots"):
        stopped.grid("u")


def test_results_do_not_read_a_later_runs_files():
    first = phasefield.run("decay.prm")
    phasefield.run("decay.prm", define={"rate": 3})
    assert last(first) == pytest.approx(np.exp(-1), rel=1e-4)
    with pytest.raises(phasefield.Error, match="used by another run"):
        first.grid("u")
    assert phasefield.run("decay.prm", define={"rate": 3}, resume=True).folder == first.folder


@pytest.mark.parametrize("call, message", [
    (lambda: phasefield.load("nowhere"), "no folder nowhere"),
    (lambda: phasefield.load("."), "no statistics.csv"),
    (lambda: phasefield.run("decay.prm", ranks=0), "at least 1"),
    (lambda: phasefield.run("decay.prm", set={"Field u/Initial data": np.zeros((3, 3))}), "numpy.save"),
    (lambda: phasefield.run("decay.prm", set={"Output/Times": np.ones(100000)}), "could not be run"),
    (lambda: phasefield.run("decay.prm", set=["Time/End=1"]), "must be a dictionary"),
    (lambda: phasefield.sweep("decay.prm", define={"rate": []}), "no value for 'rate'"),
    (lambda: phasefield.sweep("decay.prm", define={"rate": [1, 1]}), "same value twice"),
])
def test_mistakes_are_named(call, message):
    with pytest.raises(phasefield.Error, match=message):
        call()


def test_a_wrong_path_of_the_program_is_not_passed_over(monkeypatch):
    monkeypatch.setenv("PHASEFIELD", "missing")
    with pytest.raises(phasefield.Error, match="PHASEFIELD is 'missing'"):
        phasefield.run("decay.prm")


def test_interrupting_python_stops_the_run_with_a_checkpoint():
    code = "import phasefield; phasefield.run('decay.prm', set={'Time/Step': 1e-9})"
    environment = {**ENVIRONMENT, "PYTHONPATH": str(ROOT / "python"), "PHASEFIELD": str(PROGRAM)}
    # A job in the background inherits an ignored SIGINT.
    with subprocess.Popen([sys.executable, "-B", "-c", code], env=environment, stderr=subprocess.DEVNULL,
                          preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)) as python:
        while python.poll() is None and not Path("decay-output/solution.pvd").exists():
            time.sleep(0.05)
        python.send_signal(signal.SIGINT)
    assert json.loads(Path("decay-output/summary.json").read_text())["stop_reason"] == "SIGUSR1"


def test_pip_installs_it_from_a_git_url_by_way_of_a_wheel(tmp_path):
    def call(*words, **options):
        done = subprocess.run(words, capture_output=True, text=True, **options)
        assert done.returncode == 0, done.stderr
        return done.stdout

    shutil.copytree(ROOT / "python", "clone/python", ignore=shutil.ignore_patterns("build", "*.egg-info"))
    for words in ["init", "add .", "-c user.name=test -c user.email=test@localhost commit -m package"]:
        call("git", *words.split(), cwd="clone")
    pip = [sys.executable, "-m", "pip", "--isolated", "--no-cache-dir"]
    call(*pip, "wheel", "--no-index", "--no-deps", "--no-build-isolation",
         f"git+file://{tmp_path}/clone#subdirectory=python")
    call(sys.executable, "-m", "venv", "--system-site-packages", "--without-pip", "venv")
    call("venv/bin/python", *pip[1:], "install", "--no-index",
         f"phasefield-{phasefield.__version__}-py3-none-any.whl")
    shutil.rmtree("clone")

    environment = {name: os.environ[name] for name in os.environ.keys() - {"PHASEFIELD", "PYTHONPATH"}}
    environment["PATH"] = f"{PROGRAM.parent}:{environment['PATH']}"
    code = "import phasefield; phasefield.run('decay.prm'); print(phasefield.__file__)"
    installed = Path(call("venv/bin/python", "-c", code, env=environment).strip())
    assert tmp_path / "venv" in installed.parents and installed.with_name("py.typed").exists()
    call("venv/bin/phasefield-plot", "profile", "decay-output", env=environment)
    assert Path("decay-output/profile.png").exists()
