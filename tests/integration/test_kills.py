"""A short version of scripts/kill-test."""

import subprocess
import sys

from phasefield_runs import ROOT


def test_five_kills_lose_nothing():
    words = [sys.executable, "-B", ROOT / "scripts" / "kill-test", "--kills", "5", "--seed", "1"]
    done = subprocess.run(words, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    assert "After 5 kills" in done.stdout
