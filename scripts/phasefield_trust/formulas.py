"""Evaluates the generated formulas with NumPy, so that the program's parser has no part in the reference."""

import re
from typing import Any, Callable, Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Formula = Callable[..., Any]

NAMES = {name: getattr(np, name) for name in ("sin", "cos", "tanh", "exp", "log", "sqrt", "pi", "where")}
# Im f(u + i h) / h is f'(u) to rounding, since nothing is subtracted.
COMPLEX_STEP = 1e-30


def compiled(formula: str, arguments: Sequence[str], definitions: Mapping[str, str]) -> Formula:
    """Comparisons beside `&&` need parentheses. Only for our own text: it is run as Python."""
    for name, meaning in reversed(list(definitions.items())):
        formula = re.sub(rf"\b{name}\b", f"({meaning})", formula)
    python = formula.replace("^", "**").replace("if(", "where(").replace("&&", "&")
    function: Formula = eval(f"lambda {', '.join(arguments)}: {python}", dict(NAMES))
    return function
