"""The features of a problem that a method, or a part of the portfolio, may not support."""

from enum import Flag, auto

from milepay.instances.compiled.problem import Problem


class Feature(Flag):
    NONE = 0
    MODES = auto()
    CREDIT_LIMIT = auto()
    ALL = MODES | CREDIT_LIMIT

    @classmethod
    def of(cls, problem: Problem) -> "Feature":
        has = {cls.MODES: problem.has_choice, cls.CREDIT_LIMIT: problem.credit_limit is not None}
        return cls(sum(feature.value for feature, is_there in has.items() if is_there))
