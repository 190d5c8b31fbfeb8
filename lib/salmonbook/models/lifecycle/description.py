"""Everything that a projection needs to know about the river, the ocean and the years."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from salmonbook.models.lifecycle.draws import Array
from salmonbook.models.lifecycle.environment import Environment
from salmonbook.models.lifecycle.marine import MarineFit
from salmonbook.models.lifecycle.surfaces import Surfaces

WARM_UP = 5
YEARS = range(2015, 2090)
FORCING_YEARS = range(YEARS.start - WARM_UP, YEARS.stop)

STAGES = ("tributary", "mainstem", "marine", "upstream")
PASSAGES = ("inriver", "barged")
RUNS = ("spring", "summer")
STEPS_A_DAY = 10


@dataclass(frozen=True)
class Design:
    """The covariates of one of the paper's models: two in the tributary, and those at sea."""

    temperature: str | None
    flow: str
    ocean: Mapping[str, tuple[str, ...]]


_SEA_TEMPERATURE = {"inriver": ("ersstArc.win", "ersstWAcoast.sum"), "barged": ("ersstArc.win",)}
_UPWELLING = {"inriver": ("ersstArc.spr", "cui.spr"), "barged": ("ersstWAcoast.sum",)}
DESIGNS = {
    1: Design("tributary_temperature", "fall_flow", _SEA_TEMPERATURE),
    2: Design(None, "summer_flow", _SEA_TEMPERATURE),
    3: Design("tributary_temperature", "fall_flow", _UPWELLING),
}


@dataclass(frozen=True)
class Description:
    """The fitted model, apart from its populations and its climate trends.

    Attributes:
        tributary_scales: The mean and SD that standardise each tributary covariate.
        mainstem: `inriver_survival`, `barged_share` and the mean day `arrival_PASSAGE`.
        arrival_spread: By passage, the SD in days of arrivals within a year.
        marine: By model number, then passage.
        upstream: Adult survival, as `RUN_PASSAGE`.
        ocean_limits: The lowest and highest value that an ocean covariate may take. One that is
            not listed is extrapolated without limit, as in the paper.
    """

    environment: Environment
    tributary_scales: Mapping[str, tuple[float, float]]
    mainstem: Surfaces
    arrival_spread: Mapping[str, float]
    marine: Mapping[int, Mapping[str, MarineFit]]
    upstream: Surfaces
    ocean_limits: Mapping[str, tuple[float, float]]

    @cached_property
    def _by_arrival(self) -> dict[tuple[int, str], tuple[Array, Array]]:
        return {}

    def by_arrival(self, model: int, passage: str) -> tuple[Array, Array]:
        """`MarineFit.over_arrivals` at `STEPS_A_DAY` over the fitted days."""
        if (model, passage) not in self._by_arrival:
            fit = self.marine[model][passage]
            days = np.linspace(fit.days[0], fit.days[-1], (len(fit.days) - 1) * STEPS_A_DAY + 1)
            self._by_arrival[model, passage] = fit.over_arrivals(days, self.arrival_spread[passage])
        return self._by_arrival[model, passage]
