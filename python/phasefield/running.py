"""Launches the program. Its arguments are a list, and never pass through a shell."""

import hashlib
import itertools
import os
import re
import shutil
import signal
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Iterable, Mapping, Sequence
from numbers import Integral
from pathlib import Path
from typing import Any
from urllib.parse import quote

from .aliases import PathLike
from .errors import Error, RunError, RunWarning
from .results import Results, load

# Open MPI otherwise refuses to run as root or on more ranks than cores, and adds its own text to errors.
OPEN_MPI = {
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "OMPI_MCA_orte_execute_quiet": "1",
}
STOPPED_EARLY = 3
# The input may name its folder in an included file, so only the log's last lines tell it.
FOLDER_IN_LOG = re.compile(r"^(?:Open (.*)solution\.pvd in ParaView|The results are in (.*)statistics\.csv)",
                           re.M)
LONGEST_FOLDER_NAME = 200


def find_program() -> str:
    named = os.environ.get("PHASEFIELD")
    in_clone = Path(__file__).resolve().parents[2] / "build" / "phasefield"
    for candidate in [named] if named else [str(in_clone), "phasefield"]:
        if found := shutil.which(candidate):
            return os.path.abspath(found)
    raise Error(f"PHASEFIELD is '{named}', and there is no such program." if named else
                "the program phasefield is not on the PATH. Install it, or set the environment variable "
                "PHASEFIELD to its path.")


def launcher(ranks: int) -> list[str]:
    if not isinstance(ranks, Integral) or int(ranks) < 1:
        raise Error(f"ranks is {ranks!r}, and must be a whole number of at least 1.")
    if ranks == 1:
        return [find_program()]
    if not shutil.which("mpirun"):
        raise Error("there is no mpirun on the PATH, so only one rank can run.")
    return ["mpirun", "-n", str(int(ranks)), find_program()]


def is_list(value: Any) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str) and getattr(value, "ndim", 1) > 0


def as_text(value: Any) -> str:
    """As it would stand in a parameter file. 1 and 0 are truth values both in formulas and for keys."""
    if getattr(value, "ndim", 0) > 1:
        raise Error("an array cannot be the value of a key. Save it with numpy.save, and give the path.")
    if is_list(value):
        return ", ".join(map(as_text, value))
    if str(value) in ("True", "False") and not isinstance(value, str):
        return str(int(value))
    if isinstance(value, os.PathLike):
        return '"' + os.fsdecode(value).replace('"', '""') + '"'
    return "" if value is None else str(value)


def execute(words: Sequence[str], verbose: bool) -> tuple[int, str, str]:
    """The exit status, the log and the error stream."""
    log = []
    with tempfile.TemporaryFile() as errors, subprocess.Popen(
            words, env={**OPEN_MPI, **os.environ}, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
            stderr=errors) as process:
        assert process.stdout is not None
        try:
            for line in process.stdout:
                log.append(os.fsdecode(line))
                if verbose:
                    print(line.decode(errors="replace"), end="", flush=True)
        except BaseException:
            # A notebook interrupts only Python. mpirun passes this signal on, and waits for the checkpoint.
            process.send_signal(signal.SIGUSR1)
            process.communicate()
            raise
        status = process.wait()
        errors.seek(0)
        return status, "".join(log), errors.read().decode(errors="replace").strip()


def warn(message: str) -> None:
    """From the caller's own line."""
    level, frame = 2, sys._getframe(1)
    while frame.f_back and frame.f_globals is globals():
        level, frame = level + 1, frame.f_back
    warnings.warn(message, RunWarning, stacklevel=level)


def run(input: PathLike, output: PathLike | None = None, ranks: int = 1, set: Mapping[str, Any] | None = None,
        define: Mapping[str, Any] | None = None, *, resume: bool = False, overwrite: bool = False,
        verify: bool = False, verbose: bool = False) -> Results:
    """Runs the parameter file `input`, and loads its results.

    `set` overrides keys, as in {"Time/End": 100}, and `define` replaces definitions, as in {"radius": 5}.
    `output`, `resume`, `overwrite` and `verify` are the program's options of those names. `verbose` prints
    its log. Raises RunError if the program fails, and repeats each of its warnings as a RunWarning.
    """
    # A bare name might be taken for an option, or for the command `scheme`.
    path = os.fspath(input)
    words = [*launcher(ranks), path if re.match(r"[^-].*\.prm$", path) else os.path.join(".", path)]
    if output is not None:
        words.append(f"--output={os.fspath(output)}")
    for option, values in ("set", set), ("define", define):
        if not isinstance(values or {}, Mapping):
            raise Error(f"`{option}` must be a dictionary of names and values.")
        words += [f"--{option}={name}={as_text(value)}" for name, value in (values or {}).items()]
    words += [f"--{flag}" for flag, is_on in dict(resume=resume, overwrite=overwrite, verify=verify).items()
              if is_on]

    try:
        status, log, errors = execute(words, verbose)
    except (OSError, ValueError) as error:
        raise Error(f"the program could not be run: {error}.") from None
    if status not in (0, STOPPED_EARLY):
        ending = f"was ended by signal {-status}" if status < 0 else f"exited with status {status}"
        raise RunError(errors or f"the program {ending}, without a message.", status)
    if output is None:
        if not (named := FOLDER_IN_LOG.search(log)):
            raise Error("the program did not name its output folder. Give one as `output`.")
        output = named[1] or named[2] or "."
    results = load(output)
    results.define = dict(define or {})
    for message in results.summary.get("warnings", []):
        warn(f"{output}: {message}.")
    if status == STOPPED_EARLY:
        warn(f"{output}: the run stopped early ({results.summary.get('stop_reason')}); "
             "go on with resume=True.")
    return results


def folder_names(combinations: Sequence[Mapping[str, Any]]) -> list[str]:
    """Numbers lose their last digits, such as those of 0.1 + 0.2, unless only these tell two runs apart."""
    def name(define: Mapping[str, Any], digits: int) -> str:
        texts = [f"{key}={value:.{digits}g}" if isinstance(value, float) else f"{key}={as_text(value)}"
                 for key, value in define.items()]
        joined = ",".join(quote(text, safe="=+") for text in texts)
        is_usable = 0 < len(joined) <= LONGEST_FOLDER_NAME
        return joined if is_usable else f"run-{hashlib.sha256(joined.encode()).hexdigest()[:12]}"

    for digits in 12, 17:
        names = [name(define, digits) for define in combinations]
        if len({*names}) == len(names):
            return names
    raise Error("the sweep has the same value twice.")


def sweep(input: PathLike, define: Mapping[str, Any], output: PathLike | None = None, ranks: int = 1,
          set: Mapping[str, Any] | None = None, *, resume: bool = False, overwrite: bool = False,
          verify: bool = False, verbose: bool = False) -> list[Results]:
    """Runs `input` once for each combination of the values in `define`, as in {"radius": [4, 6, 8]}.

    The last name varies fastest, and each result has its own values as `.define`. Each run has a folder such
    as `radius=4` in `output`, which by default is the input's stem with `-output`. The rest is as in `run`.
    """
    choices = {name: list(values) if is_list(values) else [values] for name, values in define.items()}
    for name, values in choices.items():
        if not values:
            raise Error(f"the sweep has no value for '{name}'.")
    combinations = [dict(zip(choices, values)) for values in itertools.product(*choices.values())]
    parent = Path(output or (set or {}).get("Output/Directory") or f"{Path(input).stem}-output")
    runs = []
    for chosen, name in zip(combinations, folder_names(combinations)):
        folder = parent / name
        try:
            runs.append(run(input, folder, ranks, set, chosen, resume=resume, overwrite=overwrite,
                            verify=verify, verbose=verbose))
        except RunError as error:
            raise RunError(f"{folder}: {error}", error.status) from None
    return runs
