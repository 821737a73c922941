"""Building blocks for methods and models of your own.

``compile`` gives a project as arrays, with the decoders of the papers and the NPV. ``Budget`` is what
``solve`` and ``bench`` give to your method. ``CpModel`` is the exact model, and ``export`` writes a model for
other solvers.
"""

from milepay.hybrid.own_methods import OwnBudget as Budget
from milepay.runtime import jit
from milepay.toolkit.exact import CpModel
from milepay.toolkit.exports.writing import export
from milepay.toolkit.problem import Problem, compile

if jit.has_internals:
    from milepay.toolkit import in_numba  # noqa: F401  (it teaches numba the methods of a problem)

__all__ = ["Budget", "CpModel", "Problem", "compile", "export"]
