"""What a caller of ``advise`` asked for."""

from typing import Annotated

import numpy as np
from pydantic import Field

from milepay.advice.params import PARAMS
from milepay.proactive.risk.disturbance import Disturbance
from milepay.runtime.budget import Budget
from milepay.runtime.options import Seconds, Seed


class AdviceSettings(Disturbance):
    min_gain: Annotated[float, Field(ge=0)] | None
    loss_weight: Annotated[float, Field(ge=1, le=1000)]
    time_limit: Seconds | None
    work_limit: Seconds | None
    seed: Seed
    all_moves: bool = False
    keep_modes: bool = False
    credit_risk: Annotated[float, Field(ge=0, le=1)] = PARAMS.credit_risk

    def budget(self, activities: int, head_start: float = 0.0) -> Budget:
        """A budget that started to run ``head_start`` seconds ago."""
        default = float(np.clip(activities / PARAMS.activities_per_second, *PARAMS.seconds_range))
        return Budget.of(self.time_limit, self.work_limit, default=default, head_start=head_start)
