"""The runs that share a plot, and their names in it."""

from collections.abc import Sequence
from os import PathLike as AnyPath

from matplotlib.axes import Axes
from matplotlib.cbook import is_math_text
from matplotlib.lines import Line2D
from matplotlib.mathtext import MathTextParser

from ..aliases import PathLike
from ..errors import Error
from ..results import Results, load
from ..running import as_text

Run = Results | PathLike
LINE_STYLES = ["-", "--", ":", "-."]


def loaded(runs: Run | Sequence[Run]) -> list[Results]:
    listed = [runs] if isinstance(runs, (Results, str, AnyPath)) else list(runs)
    if not listed:
        raise Error("there is no run to plot.")
    return [run if isinstance(run, Results) else load(run) for run in listed]


def the_one(run: Run) -> Results:
    first, *others = loaded(run)
    if others:
        raise Error("a picture or a movie shows one run.")
    return first


def plain(text: str) -> str:
    """Matplotlib would read what stands between dollar signs as mathematics."""
    return text.replace("$", r"\$")


def default_labels(runs: Sequence[Results]) -> list[str]:
    """The definitions in which the runs differ, or else their folders."""
    texts = [{name: f"{value:.6g}" if isinstance(value, float) else as_text(value)
              for name, value in run.define.items()} for run in runs]
    labels = [", ".join(f"{name} = {text}" for name, text in own.items()
                        if any(other.get(name) != text for other in texts)) for own in texts]
    if not all(labels) or len(set(labels)) < len(labels):
        labels = [run.folder.name for run in runs]
    if len(set(labels)) < len(labels):
        labels = [str(run.folder) for run in runs]
    return [plain(label) for label in labels]


def checked(labels: Sequence[str], n_runs: int) -> Sequence[str]:
    if len(labels) != n_runs:
        raise Error(f"there must be one label for each folder, so {n_runs} and not {len(labels)}.")
    for label in labels:
        try:
            if is_math_text(label):
                MathTextParser("path").parse(label)
        except ValueError:
            raise Error(f"the label {label} is not valid mathematics. Write a dollar sign as \\$.") from None
    return labels


def add_legend(axes: Axes, entries: Sequence[tuple[str, str, str]]) -> None:
    """Each entry is a label, a colour and a line style."""
    lines = [Line2D([], [], color=colour, linestyle=style) for _, colour, style in entries]
    legend = axes.legend(lines, ["placeholder"] * len(lines), fontsize="small")
    # Matplotlib leaves out a label that starts with an underscore, unless it is set afterwards.
    for text, (label, _, _) in zip(legend.get_texts(), entries):
        text.set_text(label)


def set_scale(axes: Axes, scale: str, subject: str) -> None:
    if scale not in ("linear", "log"):
        raise Error(f"the scale is '{scale}', and must be linear or log.")
    if scale == "log":
        if not any((line.get_ydata(orig=False) > 0).any() for line in axes.lines):
            raise Error(f"'{subject}' has no positive value for a logarithmic axis to show.")
        axes.set_yscale("log", nonpositive="mask")
