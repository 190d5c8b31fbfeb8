"""The calibration in one run of the chapter: the frozen eight, and a user's population."""

from functools import cached_property

import numpy as np
import pandas as pd

from salmonbook.chapters.climate.calibration import frozen_fit, hierarchy, own_population
from salmonbook.chapters.climate.calibration.hierarchy import Evidence, convergence, covariates_of
from salmonbook.chapters.climate.calibration.own_population import OwnPopulation
from salmonbook.chapters.climate.parameters import Parameters
from salmonbook.inputs.frozen import Tables
from salmonbook.inputs.kinds.counts import NEW_SPAWNERS
from salmonbook.inputs.sources import Sources
from salmonbook.models.calibration import newcomer, population
from salmonbook.models.calibration.broods import Counts
from salmonbook.models.calibration.gompertz import Moments
from salmonbook.models.calibration.history import CALENDAR, Hindcast
from salmonbook.models.lifecycle.populations import Population
from salmonbook.report.chapter import BaseAnalysis

NO_MATCH = 0.5
"""The Kolmogorov–Smirnov distance from which a calibration has failed. Twelve years are too few
for its P value to show even a gross misfit."""
HIGHEST_R_HAT = 1.01


class Calibration(BaseAnalysis[Parameters]):
    """Nothing is read or fitted until it is asked for."""

    def __init__(self, parameters: Parameters, sources: Sources, fit: Tables) -> None:
        super().__init__(parameters, sources)
        self._fit = fit

    @cached_property
    def frozen(self) -> Tables:
        return frozen_fit.load(self.sources)

    @cached_property
    def own(self) -> OwnPopulation | None:
        """The user's population, if there is one."""
        path = self.parameters.new_spawners
        if path is None:
            return None
        table = self.read("new_spawners", NEW_SPAWNERS)
        return own_population.check(table, path, self.parameters, self.frozen, self.sources)

    @cached_property
    def _evidence(self) -> Evidence:
        return Evidence(self.sources, self._fit)

    def _calibrate(self, own: OwnPopulation, model: int) -> tuple[Population, Tables]:
        history = frozen_fit.read_history(self.frozen, model)
        broods = own.counts.broods(own.site, history)
        # The name is left out of the seed, so that renaming a population keeps its calibration.
        rng = population.generator(self.parameters.seed, model, "")
        if self.parameters.new_fit == "joint":
            evidence, names = self._evidence, covariates_of(model)
            fit = evidence.fit(evidence.broods(model, [broods]), names, self.parameters.seed)
            draws, weather = fit.posterior.coefficients[:, -1], evidence.weather(names)
            checks = convergence(fit)
            if checks["r_hat"] > HIGHEST_R_HAT or checks["divergences"]:
                self.sources.warn(
                    f"The joint fit of Model {model} may not have converged: R-hat reaches "
                    f"{checks['r_hat']:.3f}, with {checks['divergences']} divergent steps."
                )
        else:
            region = frozen_fit.read_region(self.frozen, model)
            draws, weather = newcomer.update(region, broods, rng), region.yearly[:, None]
        hindcast = Hindcast(own.site, own.counts.start, history, weather)
        freshwater = Moments.of(draws)
        calibrated, tables = population.calibrate(hindcast, own.counts, freshwater, rng)
        tables["gompertz"] = frozen_fit.moments_table(freshwater)
        if (distance := tables["match"]["ks_distance"].iloc[0]) >= NO_MATCH:
            self.sources.warn(
                f"Model {model} cannot match the counts of {own.site.name} (Kolmogorov–Smirnov "
                f"distance {distance:.2g}), so its projection is not to be trusted."
            )
        return calibrated, frozen_fit.keyed(tables, model=model, population=own.site.name)

    @cached_property
    def _calibrated(self) -> dict[int, tuple[Population, Tables]]:
        own = self.own
        return {m: self._calibrate(own, m) for m in self.parameters.models} if own else {}

    @property
    def new_populations(self) -> dict[int, Population]:
        """The user's population under each of this run's models; empty if there is none."""
        return {model: calibrated for model, (calibrated, _) in self._calibrated.items()}

    def rows(self, table: str, model: int, names: list[str]) -> pd.DataFrame:
        """These populations' rows of one of the tables of `population.calibrate`, in order."""
        own = [tables[table] for _, tables in self._calibrated.values()]
        every = pd.concat([self.frozen[table], *own], ignore_index=True)
        rows = every[(every["model"] == model) & every["population"].isin(names)]
        order = np.argsort([names.index(name) for name in rows["population"]], kind="stable")
        return rows.iloc[order].reset_index(drop=True)

    @cached_property
    def observed(self) -> dict[str, pd.Series]:
        """Adult spawners by year: the user's, and the eight's if the records are at hand."""
        adults = {self.own.site.name: self.own.counts.adults} if self.own else {}
        if self.sources.has_records(*hierarchy.COUNT_RECORDS):
            names = self.frozen["sites"]["population"].tolist()

            def read() -> dict[str, list[float]]:
                tables = hierarchy.read_counts(self.sources, names)
                return {name: Counts.of(table).adults.tolist() for name, table in tables.items()}

            counts = self.sources.recalled(f"adults {names}", hierarchy.COUNT_RECORDS, read)
            adults |= {name: pd.Series(each, CALENDAR) for name, each in counts.items()}
        return adults
