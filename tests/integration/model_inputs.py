"""Builds the inputs and Gmsh meshes of the tests of domains and models."""

import subprocess

BOX = {"Lower corner": "0, 0", "Upper corner": "1, 1"}
DOUBLE_WELL = "(1 - u^2)^2 / 4"


def allen_cahn(**keys):
    return {"Equation": "Allen-Cahn", **keys}


def cahn_hilliard(**keys):
    return {"Equation": "Cahn-Hilliard", **keys}


def diffusion(**keys):
    return {"Equation": "diffusion", **keys}


def steady(**keys):
    return {"Equation": "steady", **keys}


def line(length, refinements, **keys):
    return {"Lower corner": 0, "Upper corner": length, "Refinements": refinements, **keys}


def problem(energy, fields, mesh, time, model=None, **others):
    """The text of an input. Sections are dictionaries, in whose keys an underscore stands for a space."""
    sections = {"Model": {"Fields": ", ".join(fields), "Free energy": energy, **(model or {})},
                **{f"Field {name}": keys for name, keys in fields.items()},
                "Mesh": mesh, "Time": time, "Output": {"Snapshots": "false"}, **others}
    return "".join(f"subsection {name}\n"
                   + "".join(f"  set {key.replace('_', ' ')} = {value}\n" for key, value in keys.items())
                   + "end\n" for name, keys in sections.items())


def gmsh(folder, geometry, dimension, *options):
    """Meshes the text of a .geo file, and returns the keys of the section Mesh."""
    source = folder / f"mesh-{len(list(folder.glob('*.geo')))}.geo"
    source.write_text(geometry + "\n")
    subprocess.run(["gmsh", f"-{dimension}", source, *options], check=True, capture_output=True)
    return {"Shape": "file", "File": source.with_suffix(".msh")}


def polygon(corners, size):
    """Curve k runs from corner k to the next one, counting from 1."""
    count = len(corners)
    return ("".join(f"Point({k}) = {{{x}, {y}, 0, {size}}};\n" for k, (x, y) in enumerate(corners, 1))
            + "".join(f"Line({k}) = {{{k}, {k % count + 1}}};\n" for k in range(1, count + 1))
            + f"Curve Loop(1) = {{1:{count}}}; Plane Surface(1) = {{1}};\n")


def square(size):
    return polygon([(0, 0), (1, 0), (1, 1), (0, 1)], size)


def cube(size):
    """Surfaces 1 to 6 are the low and high sides in x, y and z."""
    return ('SetFactory("OpenCASCADE"); Box(1) = {0, 0, 0, 1, 1, 1};\n'
            f"MeshSize{{PointsOf{{Volume{{1}};}}}} = {size};\n")


def sweeping_band(length, end):
    """The section Adaptivity for a fine band that travels along x, and so refines and coarsens any mesh."""
    return {"Extra refinements": 1, "Strictness": 1e-3,
            "Keep fine": f"sin(2*pi * (x / {length} - t / {end})) > 0.9"}
