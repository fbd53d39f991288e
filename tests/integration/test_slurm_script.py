"""The script of doc/cluster.md, with stand-ins for Slurm's commands."""

import subprocess

import pytest

from phasefield_pages import code_blocks
from phasefield_runs import ENVIRONMENT, PROGRAM, ROOT
from small_runs import DECAY, write

(SCRIPT,) = [text for _, text in code_blocks(ROOT / "doc/cluster.md") if text.startswith("#!/bin/bash")]

OUT_OF_TIME = '"$@" --set "Checkpoint/Wall time limit=1e-9"'
# As scancel --signal=USR1 does, it signals the program and not the script.
CANCELLED = """"$@" --set Time/End=1e7 --set Time/Step=0.1 --set Output/Interval=1e7 &
while [ ! -e results/statistics.csv ] && kill -0 $!; do sleep 0.01; done
kill -USR1 $!
wait $!"""
# KillOnBadExit may give the status of a rank that Slurm has killed.
HIDE_STATUS = " || exit 137"


@pytest.fixture
def job(tmp_path):
    """Runs the script with this body of srun. Returns its status, and whether it submitted itself."""
    (tmp_path / "phasefield").symlink_to(PROGRAM.resolve())
    write(tmp_path, DECAY)

    def run(srun):
        for name, body in {"srun": srun, "sbatch": 'echo "submitted $1"'}.items():
            write(tmp_path, f"#!/bin/bash\n{body}\n", name).chmod(0o755)
        done = subprocess.run(["bash", write(tmp_path, SCRIPT, "job.sh")], cwd=tmp_path, text=True,
                              env={**ENVIRONMENT, "PATH": f"{tmp_path}:{ENVIRONMENT['PATH']}"},
                              stdin=subprocess.DEVNULL, capture_output=True, timeout=600)
        return done.returncode, "submitted job.sh" in done.stdout

    return run


def test_it_submits_itself_until_the_run_has_finished(job):
    assert job(OUT_OF_TIME) == (0, True)
    assert job(OUT_OF_TIME + HIDE_STATUS) == (0, True)
    assert job('"$@"') == (0, False)


@pytest.mark.parametrize("ending", ["", HIDE_STATUS], ids=["plain", "KillOnBadExit"])
def test_a_signal_ends_the_chain(job, ending):
    assert job(CANCELLED + ending) == (3, False)


def test_a_launch_that_fails_to_start_ends_the_chain(job):
    assert job(OUT_OF_TIME) == (0, True)
    assert job('"$@" --set Time/End=never') == (2, False)
