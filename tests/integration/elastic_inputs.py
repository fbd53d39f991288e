"""Materials and inputs for the tests of elasticity."""

from model_inputs import problem

YOUNG, POISSON = 260, 0.3
SHEAR = YOUNG / (2 * (1 + POISSON))
LAMBDA = YOUNG * POISSON / ((1 + POISSON) * (1 - 2 * POISSON))
ISOTROPIC = f"E = {YOUNG}; nu = {POISSON}"
CUBIC = "C11 = 250; C12 = 150; C44 = 100"


def box(dimension, refinements=1, size=1, **keys):
    return {"Lower corner": ", ".join(["0"] * dimension), "Upper corner": ", ".join([str(size)] * dimension),
            "Refinements": refinements, **keys}


def measured(**values):
    """The section Output."""
    return {"Snapshots": "false", "Values": "; ".join(f"{name} = {text}" for name, text in values.items())}


def static(mesh, elasticity, definitions="", **others):
    """An input without fields. The stiffness is isotropic unless it is given."""
    text = problem("", {}, mesh, others.pop("Time", {}), {"Definitions": definitions},
                   Elasticity={"Stiffness": ISOTROPIC, **elasticity}, **others)
    return "".join(line for line in text.splitlines(True) if not line.endswith("= \n"))
