"""The table of model formats."""

from os import PathLike
from pathlib import Path

from milepay.formats.output import write_text
from milepay.hybrid.features import Feature
from milepay.instances.data.project import Project
from milepay.instances.errors import InputError
from milepay.toolkit.exact import CpModel
from milepay.toolkit.exports.minizinc import minizinc_text
from milepay.toolkit.exports.mps import mps_text
from milepay.toolkit.exports.placements import Placements
from milepay.toolkit.stated import stated
from milepay.toolkit.support import problem_for

SUPPORTS = Feature.MODES | Feature.CREDIT_LIMIT | Feature.MAXIMAL_LAGS
TEXTS = {".mzn": ("a MiniZinc model", minizinc_text), ".mps": ("an MPS file", mps_text)}


def export(path: str | PathLike[str], project: Project) -> None:
    """Write a project as a model that maximises its NPV: MiniZinc ``.mzn``, ``.mps``, or CP-SAT's ``.pb``.

    Returns nothing. Raises ``InputError`` for what the format cannot hold, or a file that cannot be written.
    """
    path = Path(path)
    if (suffix := path.suffix.lower()) == ".pb":
        CpModel(project).write(path)
    elif suffix in TEXTS:
        name, text_of = TEXTS[suffix]
        problem = problem_for(project, name, SUPPORTS, "Use .pb, CP-SAT's own format.")
        write_text(path, text_of(Placements(*stated(problem))))
    else:
        raise InputError(f"{path}: the suffix names no format of a model. Use one of: .mzn, .mps, .pb.")
