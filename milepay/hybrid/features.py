"""The features of a problem that a method, or a part of the portfolio, may not support."""

from enum import Flag, auto

from milepay.instances.compiled.problem import Problem


class Feature(Flag):
    NONE = 0
    MODES = auto()
    CREDIT_LIMIT = auto()
    CALENDARS = auto()
    MAXIMAL_LAGS = auto()  # or other links that form a cycle
    ALL = MODES | CREDIT_LIMIT | CALENDARS | MAXIMAL_LAGS

    @classmethod
    def of(cls, problem: Problem) -> "Feature":
        has = {
            cls.MODES: problem.has_choice,
            cls.CREDIT_LIMIT: problem.credit_limit is not None,
            cls.CALENDARS: problem.network.working_time is not None,
            cls.MAXIMAL_LAGS: len(problem.network.back_links.lag) > 0,
        }
        return cls(sum(feature.value for feature, is_there in has.items() if is_there))
