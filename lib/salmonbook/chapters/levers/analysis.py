"""One run of the levers chapter."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, combinations
from typing import Any

import numpy as np
import pandas as pd

from salmonbook.chapters.climate.analysis import MEDIAN
from salmonbook.chapters.climate.analysis import Analysis as Climate
from salmonbook.chapters.levers.parameters import Parameters
from salmonbook.chapters.predation.analysis import Analysis as Predation
from salmonbook.chapters.risk.lifecycle import LifeCycle
from salmonbook.models import gains
from salmonbook.models.lifecycle.description import YEARS
from salmonbook.models.lifecycle.draws import Array
from salmonbook.models.lifecycle.forcing import Weather, build_forcing, draw_weather, pass_dams
from salmonbook.models.lifecycle.futures import Action, Future
from salmonbook.models.lifecycle.populations import Population, draw_parameters
from salmonbook.report.chapter import BaseAnalysis

# Each lever by its multiplier in the life-cycle model, with its label and its stage in the matrix.
LEVERS = {
    "productivity": ("Parr per spawner", "first_year"),
    "capacity": ("Rearing habitat", None),
    "tributary": ("Parr-to-smolt survival", "first_year"),
    "mainstem": ("Downstream survival", "downstream"),
    "marine": ("Estuary and ocean survival", "estuary"),
    "upstream": ("Upstream survival", "upstream"),
}
LABELS = {lever: label for lever, (label, _) in LEVERS.items()}
MET, FOUND, IMPOSSIBLE, BEYOND = "already met", "found", "above 100%", "beyond the search"
TOO_LATE = "too late"
AS_RUN, LATER = "as_run", "later_horizon"
DELAY = 10
# Large enough to take any survival to its cap of 100%.
PERFECT = 1e6
# Levers whose multipliers are this close count as equal.
ALIKE = 1.05

_TODAY, _LAST_DECADE = slice(YEARS.index(2030)), slice(-10, None)
_EVERY = slice(None)


@dataclass(frozen=True)
class Assumption:
    """A version of the life-cycle model, and the year to which it is run."""

    label: str
    model: int
    marine_variant: str
    extrapolate_ocean: bool
    parameter_source: str
    horizon: int


class Analysis(BaseAnalysis[Parameters]):
    """The other chapters' models, with their parameters, run with gains in each stage."""

    @cached_property
    def climate(self) -> Climate:
        return Climate(self.parameters.climate, self.sources)

    @cached_property
    def predation(self) -> Predation:
        return Predation(self.parameters.predation, self.sources)

    @cached_property
    def matrix(self) -> LifeCycle:
        return LifeCycle(self.parameters.risk, self.sources)

    @cached_property
    def versions(self) -> dict[str, Assumption]:
        """The climate chapter's assumptions, and then each of them changed alone."""
        p = self.parameters.climate
        settings = p.marine_variant, p.extrapolate_ocean, p.parameter_source, p.horizon
        own = Assumption("As run", self.climate.model, *settings)
        changes: dict[str, tuple[str, dict[str, Any]]] = {
            **{f"model_{m}": (f"Model {m}", {"model": m}) for m in p.models},
            "ocean_held": ("Ocean held", {"extrapolate_ocean": False}),
            "ocean_extrapolated": ("Ocean free", {"extrapolate_ocean": True}),
            "published_marine_fit": ("Their marine fit", {"marine_variant": "published"}),
            "barged_day_effect": ("Barged by day", {"marine_variant": "barged_day_effect"}),
            "without_2015": ("No 2015", {"marine_variant": "without_2015"}),
            "published": ("Their fit", {"parameter_source": "published"}),
            "calibrated": ("Our fit", {"parameter_source": "calibrated"}),
            LATER: (f"By {(year := min(p.horizon + 20, YEARS[-1]))}", {"horizon": year}),
        }
        return {AS_RUN: own} | {
            name: replace(own, label=label, **change)
            for name, (label, change) in changes.items()
            if replace(own, **change) != own
        }

    @cached_property
    def _weather(self) -> Weather:
        p = self.parameters.climate
        return draw_weather(self.climate.description, range(p.simulations), p.seed)

    @cached_property
    def _drawn(self) -> dict[tuple[str, int], tuple[list[Population], Array]]:
        """The populations and their parameter sets, by source and model, for every scenario."""
        p, drawn = self.parameters.climate, {}
        for source, model in dict.fromkeys(
            (version.parameter_source, version.model) for version in self.versions.values()
        ):
            populations = self.climate.populations_from(source)[model]
            draws = draw_parameters(populations, range(p.simulations), p.seed)
            drawn[source, model] = populations, draws.astype(np.float32)
        return drawn

    def _futures(self, scenario: str, versions: Iterable[Assumption]) -> Iterator[Future]:
        """One scenario's median trend under each of these assumptions."""
        climate, p = self.climate, self.parameters.climate
        trend = climate.trends[scenario, MEDIAN]
        river = pass_dams(climate.description, self._weather, trend)
        fixed = climate.multipliers, p.threshold, self.parameters.risk.female_eggs
        for version in versions:
            description = climate.describe(version.marine_variant, version.extrapolate_ocean)
            built = build_forcing(description, self._weather, [version.model], trend, river=river)
            forcing = built[version.model].until(version.horizon)
            forcing = forcing.map(lambda values: values.astype(np.float32))
            populations, draws = self._drawn[version.parameter_source, version.model]
            yield Future(populations, draws, forcing, *fixed, self.sources.known)

    @cached_property
    def futures(self) -> dict[str, Future]:
        """By scenario: the climate chapter's first model, under the median trend."""
        as_run = [self.versions[AS_RUN]]
        return {name: next(self._futures(name, as_run)) for name in self.climate.scenarios}

    @property
    def today(self) -> Future:
        """The first scenario, which is the one with no warming if that is run."""
        return next(iter(self.futures.values()))

    @cached_property
    def survival(self) -> dict[str, float]:
        """Each stage's mean survival to 2029 in the first scenario, before any gain."""
        return {lever: self.today.survival(lever, _TODAY, Action()) for lever in LEVERS}

    @cached_property
    def consumption(self) -> float:
        """The share of smolts that the predator eats."""
        if self.parameters.consumption is not None:
            return self.parameters.consumption
        estimates = pd.concat([self.predation.predation_tests, self.predation.survivors])
        return float(estimates["mean_mortality"].max())

    def _action(self, **multipliers: float) -> Action:
        return Action(multipliers, self.parameters.start_year)

    def growth_rate(self, action: Action) -> float:
        """λ of the matrix with these gains; NaN for habitat, since the matrix has no crowding."""
        stages: dict[str, float] = {}
        for lever, multiplier in action.gains.items():
            if (stage := LEVERS[lever][1]) is None:
                return np.nan
            gain = self.today.smolts_gained(multiplier) if lever == "mainstem" else multiplier
            stages[stage] = stages.get(stage, 1) * gain
        return self.matrix.growth_rate(**stages)

    @cached_property
    def choices(self) -> dict[str, tuple[str, Action]]:
        """Each option's label and action. The user's packages come last."""
        p, act, (_, highest) = self.parameters, self._action, self.predation.b_range
        name = p.predation.predators or f"{p.predation.predator}s"
        cut = f"{name.capitalize()} −{p.cormorant_cut:.0%}" if p.cormorant_cut < 1 else f"No {name}"
        choices = {"baseline": ("No action", act())}
        for end, b in zip(("low", "high"), self.predation.b_range, strict=True):
            multiplier = gains.spared(self.consumption, b, p.cormorant_cut)
            choices[f"cormorants_{end}"] = (f"{cut}, b = {b:.2g}", act(marine=multiplier))
        for lever, label in LABELS.items():
            choices[lever] = (f"{label} +{p.gain:.0%}", act(**{lever: 1 + p.gain}))
        choices |= {
            "perfect_downstream": ("No deaths downstream", act(mainstem=PERFECT)),
            "perfect_upstream": ("No deaths upstream", act(upstream=PERFECT)),
            "perfect_passage": ("No deaths either way", act(mainstem=PERFECT, upstream=PERFECT)),
        }
        for name, package in p.packages.items():
            each = {lever: getattr(package, lever) for lever in LEVERS}
            each["marine"] *= gains.spared(self.consumption, highest, package.cormorant_cut)
            each = {lever: multiplier for lever, multiplier in each.items() if multiplier != 1}
            choices[f"package:{name}"] = (name, Action(each, package.start_year or p.start_year))
        return choices

    @cached_property
    def options(self) -> pd.DataFrame:
        """λ and mean risk for each option and scenario, with their changes from no action."""
        rows = []
        for option, (description, action) in self.choices.items():
            growth = self.growth_rate(action)
            for scenario, future in self.futures.items():
                risk = future.risks(action).mean()
                rows.append(
                    {"option": option, "scenario": scenario, "lambda": growth}
                    | {"lambda_change": growth - self.matrix.growth_rate(), "risk": risk}
                    | {"risk_change": risk - future.risks(self._action()).mean()}
                    | {"description": description, "start_year": action.start}
                )
        return pd.DataFrame(rows)

    def _solve(
        self,
        future: Future,
        levers: Sequence[str],
        guess: float,
        population: int | slice = _EVERY,
        delay: int = 0,
    ) -> dict[str, Any]:
        """The one multiplier on all of `levers` that brings the risk to the acceptable level."""
        level, start = self.parameters.acceptable_risk, self.parameters.start_year + delay
        multiplier = future.needed(levers, level, start, guess, population)
        capped = [self.survival[lever] * min(multiplier, gains.LARGEST) > 1 for lever in levers]
        if np.isfinite(multiplier):
            status = MET if multiplier == 1 else FOUND
        elif start > YEARS.start and np.mean(future.least_risks(start)[population]) > level:
            status = TOO_LATE
        else:
            status = IMPOSSIBLE if all(capped) else BEYOND
        return {"multiplier": multiplier, "status": status, "reaches_cap": any(capped)}

    def _reached(self, future: Future, lever: str, multiplier: float) -> float:
        """A stage's survival with a gain, in the ten years up to the horizon."""
        if np.isinf(multiplier):
            return np.nan
        return future.survival(lever, _LAST_DECADE, self._action(**{lever: multiplier}))

    @cached_property
    def needed(self) -> pd.DataFrame:
        """The gain that each lever needs alone, and the survival that it stands for."""
        rows = []
        for lever in LEVERS:
            for scenario, future in self.futures.items():
                solved = self._solve(future, [lever], gains.LARGEST**0.5)
                rows.append(
                    {"lever": lever, "scenario": scenario, **solved}
                    | {"survival_now": self.survival[lever]}
                    | {"survival_unaided": self._reached(future, lever, 1)}
                    | {"survival_needed": self._reached(future, lever, solved["multiplier"])}
                )
        return pd.DataFrame(rows)

    @cached_property
    def _gain(self) -> pd.Series:
        return self.needed.set_index(["lever", "scenario"])["multiplier"]

    @cached_property
    def lead(self) -> str | None:
        """The lever that needs least in the quoted scenario. A near tie goes to the ocean, whose
        survival is measured every year."""
        each = self._gain.xs(self.climate.scenario, level="scenario")
        if not 1 < each.min() < np.inf:
            return None
        return "marine" if each["marine"] <= ALIKE * each.min() else str(each.idxmin())

    @cached_property
    def decision_rows(self) -> dict[str, tuple[str, Action]]:
        """The options of the decision table, with two that are large enough to matter."""
        left_out = ("cormorants_low", "perfect_downstream", "perfect_upstream")
        rows = {name: choice for name, choice in self.choices.items() if name not in left_out}
        gain = self.parameters.gain
        rows["all_levers"] = (
            f"All six +{gain:.0%}",
            self._action(**dict.fromkeys(LEVERS, 1 + gain)),
        )
        if self.lead:
            solved = self._gain[self.lead, self.climate.scenario]
            rows["solved"] = (
                f"{LABELS[self.lead]} ×{solved:.2g}",
                self._action(**{self.lead: solved}),
            )
        return dict(sorted(rows.items(), key=lambda row: row[0].startswith("package:")))

    @cached_property
    def _states(self) -> tuple[pd.DataFrame, pd.DataFrame]:
        """Both tables over the states of nature at once, so that few futures are in memory."""
        needs: dict[str, list[dict[str, Any]]] = {name: [] for name in self.versions}
        risks: dict[str, list[dict[str, Any]]] = {name: [] for name in self.versions}
        _, *others = self.versions.values()
        for scenario, as_run in self.futures.items():
            futures = chain([as_run], self._futures(scenario, others))
            for name, future in zip(self.versions, futures, strict=True):
                state = {"assumption": name, "scenario": scenario}
                for lever in LEVERS:
                    solved = self._solve(future, [lever], self._gain[lever, scenario])
                    reached = self._reached(future, lever, solved["multiplier"])
                    row = state | {"lever": lever, **solved, "survival_needed": reached}
                    needs[name].append(row)
                risks[name] += [
                    {"option": option, **state, "risk": future.risks(action).mean()}
                    | {"description": description, "start_year": action.start}
                    for option, (description, action) in self.decision_rows.items()
                    if name != LATER
                ]
        return pd.DataFrame(chain(*needs.values())), pd.DataFrame(chain(*risks.values()))

    @property
    def assumptions(self) -> pd.DataFrame:
        """The gain that each lever needs alone, under each assumption and scenario."""
        return self._states[0]

    @property
    def decisions(self) -> pd.DataFrame:
        """Each option's mean risk by the horizon, under each assumption and scenario."""
        return self._states[1]

    @cached_property
    def tiers(self) -> list[list[str]]:
        """The levers from the least gain to the most, in the order that every state agrees on."""
        needs = self.assumptions[self.assumptions["assumption"] != LATER].groupby(
            "lever", sort=False
        )
        return gains.tiers({str(lever): m.to_numpy() for lever, m in needs["multiplier"]}, ALIKE)

    def risks_at_goal(self, lever: str, scenario: str, delay: int = 0) -> Array:
        """Each population's risk with the gain that meets the mean goal; NaN if none does."""
        gain, start = self._gain[lever, scenario], self.parameters.start_year + delay
        if np.isinf(gain):
            return np.full(len(self.climate.names), np.nan)
        return self.futures[scenario].risks(Action({lever: gain}, start))

    @cached_property
    def delay(self) -> pd.DataFrame:
        """What is needed after a later start, and what the timely gain would then achieve."""
        start = self.parameters.start_year
        return pd.DataFrame(
            {"lever": lever, "scenario": scenario, "start_year": start + delay}
            | self._solve(future, [lever], self._gain[lever, scenario], delay=delay)
            | {"risk_with_timely_gain": self.risks_at_goal(lever, scenario, delay).mean()}
            | {"least_risk": future.least_risks(start + delay).mean()}
            for lever in LEVERS
            for scenario, future in self.futures.items()
            for delay in (0, DELAY)
        )

    @cached_property
    def pairs(self) -> pd.DataFrame:
        """The gain that two levers need when both get it."""
        return pd.DataFrame(
            {"lever": pair[0], "other": pair[1], "scenario": name}
            | self._solve(future, pair, min(self._gain[lever, name] for lever in pair) ** 0.7)
            for pair in combinations(LEVERS, 2)
            for name, future in self.futures.items()
        )

    @cached_property
    def populations(self) -> pd.DataFrame:
        """The gain that each population needs in each lever alone."""
        return pd.DataFrame(
            {"population": name, "lever": lever, "scenario": scenario}
            | {"risk": future.risks(self._action())[i]}
            | self._solve(future, [lever], self._gain[lever, scenario], i)
            | {"risk_at_mean_goal": self.risks_at_goal(lever, scenario)[i]}
            for i, name in enumerate(self.climate.names)
            for lever in LEVERS
            for scenario, future in self.futures.items()
        )

    @cached_property
    def curves(self) -> pd.DataFrame:
        """Mean risk against each lever's multiplier."""
        rows = [
            (lever, scenario, gain, future.risks(self._action(**{lever: gain})).mean())
            for lever in LEVERS
            for scenario, future in self.futures.items()
            for gain in gains.GRID[::2]
        ]
        return pd.DataFrame(rows, columns=["lever", "scenario", "multiplier", "risk"])
