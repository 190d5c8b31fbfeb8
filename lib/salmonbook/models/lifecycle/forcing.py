"""Yearly conditions at each life stage, which all populations share.

`draw_weather` makes every random draw once. `build_forcing` adds a climate trend to it and works
out each stage's survival, so scenarios differ by their trends alone (common random numbers).
"""

from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, field, fields

import numpy as np

from salmonbook.models.lifecycle.description import (
    DESIGNS,
    FORCING_YEARS,
    PASSAGES,
    STAGES,
    STEPS_A_DAY,
    Description,
)
from salmonbook.models.lifecycle.draws import Array, autoregress, correlate, normals
from salmonbook.models.lifecycle.surfaces import Surfaces, inverse_logit
from salmonbook.models.lifecycle.trends import Trend

_MOST_SLOPES = max(len(names) for design in DESIGNS.values() for names in design.ocean.values())


@dataclass(frozen=True)
class Weather:
    """The random part of each simulation. Arrays end in [year, simulation], except `slopes`.

    Attributes:
        covariates: The environment with no trend.
        mainstem, upstream: The residuals of the response surfaces.
        marine: By passage, standard normals for the ocean's unexplained good and bad years.
        slopes: By passage, standard normals for the uncertainty of the marine slopes.
    """

    covariates: Mapping[str, Array]
    mainstem: Array
    upstream: Array
    marine: Mapping[str, Array]
    slopes: Mapping[str, Array]


@dataclass(frozen=True)
class River:
    """The parts of a `Forcing` that neither the model nor the marine fit changes."""

    inriver_survival: Array
    barged_share: Array
    upstream: Mapping[str, Array]
    arrival: Mapping[str, Array]


@dataclass(frozen=True)
class Forcing:
    """Conditions by [year, simulation]; an array with one column is shared by all simulations.

    Attributes:
        temperature, flow: In the tributary, standardised (T and F).
        inriver_survival: Of smolts that pass the dams in the river.
        barged_share: The share of smolts that is put in barges (q).
        sar: Smolt-to-adult return, by passage.
        upstream: Adult survival through the dams, by `RUN_PASSAGE`.
        arrival: By passage, the mean day of arrival below Bonneville. `sar` already allows for it.
    """

    temperature: Array
    flow: Array
    inriver_survival: Array
    barged_share: Array
    sar: Mapping[str, Array]
    upstream: Mapping[str, Array]
    arrival: Mapping[str, Array] = field(default_factory=dict)

    def map(self, change: Callable[[Array], Array]) -> "Forcing":
        """The same forcing with `change` applied to every array."""
        parts = {item.name: getattr(self, item.name) for item in fields(self)}
        for name, part in parts.items():
            is_group = isinstance(part, Mapping)
            parts[name] = {key: change(part[key]) for key in part} if is_group else change(part)
        return Forcing(**parts)

    def until(self, year: int) -> "Forcing":
        """A projection's forcing up to and including this year. Nothing is copied."""
        return self.map(lambda values: values[: FORCING_YEARS.index(year) + 1])


def draw_weather(description: Description, simulations: range, seed: int) -> Weather:
    """The random part of these simulations, over the `FORCING_YEARS`."""

    def yearly(stream: str, *series: int) -> Array:
        return normals(seed, stream, simulations, (*series, len(FORCING_YEARS)))

    environment, mainstem, upstream = (
        description.environment,
        description.mainstem,
        description.upstream,
    )
    return Weather(
        covariates=environment.simulate(yearly("environment", len(environment.covariates))),
        mainstem=correlate(mainstem.correlation, yearly("mainstem", len(mainstem.responses))),
        upstream=correlate(upstream.correlation, yearly("upstream", len(upstream.responses))),
        marine={passage: yearly(f"marine {passage}") for passage in PASSAGES},
        slopes={
            passage: normals(seed, f"slopes {passage}", simulations, (_MOST_SLOPES,))
            for passage in PASSAGES
        },
    )


def _covariate(weather: Weather, trend: Trend, name: str) -> Array:
    values = weather.covariates[name]
    return values + trend[name][:, None] if name in trend else values


def _sar(
    description: Description,
    weather: Weather,
    trend: Trend,
    model: int,
    passage: str,
    arrival: Array,
) -> Array:
    """SAR with its logit averaged over the days of arrival.

    The intercept is not redrawn: its error is mostly a trade-off with the fitted day effect.
    """
    fit = description.marine[model][passage]
    season, year_sd = description.by_arrival(model, passage)
    step = np.rint((arrival - fit.days[0]) * STEPS_A_DAY).astype(np.intp)
    logit = (fit.coefficients[0] + season).take(step, mode="clip")
    year_effect = autoregress(fit.interaction_year_rho, weather.marine[passage])
    logit += year_sd.take(step, mode="clip") * year_effect
    errors = correlate(fit.covariance[1:, 1:], weather.slopes[passage][: len(fit.covariates)])
    for i, name in enumerate(fit.covariates):
        values = _covariate(weather, trend, name)
        if name in description.ocean_limits:
            values = values.clip(*description.ocean_limits[name])
        logit += (fit.coefficients[i + 1] + errors[i]) / fit.scale[i] * (values - fit.centre[i])
    return inverse_logit(logit)


def pass_dams(
    description: Description, weather: Weather, trend: Trend, warmed: Collection[str] = STAGES
) -> River:
    """Passage down and up the river, with the trend acting on the `warmed` stages only.

    The day of arrival below Bonneville acts on survival at sea, so it belongs to the marine stage.
    """

    def predict(surfaces: Surfaces, stage: str, residuals: Array) -> dict[str, Array]:
        felt = trend if stage in warmed else {}
        flow = _covariate(weather, felt, "mainstem_flow")
        return surfaces.predict(flow, _covariate(weather, felt, "mainstem_temperature"), residuals)

    smolts = timing = predict(description.mainstem, "mainstem", weather.mainstem)
    if trend and ("marine" in warmed) != ("mainstem" in warmed):
        timing = predict(description.mainstem, "marine", weather.mainstem)
    return River(
        inriver_survival=smolts["inriver_survival"],
        barged_share=smolts["barged_share"],
        upstream=predict(description.upstream, "upstream", weather.upstream),
        arrival={passage: timing[f"arrival_{passage}"] for passage in PASSAGES},
    )


def build_forcing(
    description: Description,
    weather: Weather,
    models: Iterable[int],
    trend: Trend,
    warmed: Collection[str] = STAGES,
    river: River | None = None,
) -> dict[int, Forcing]:
    """Each model's forcing, with the trend acting on the `warmed` stages only.

    `river` is the result of `pass_dams`, if that is already at hand.
    """
    river = river or pass_dams(description, weather, trend, warmed)
    trends = {stage: trend if stage in warmed else {} for stage in STAGES}

    def tributary(name: str | None) -> Array:
        if name is None:
            return np.zeros((len(FORCING_YEARS), 1))
        mean, sd = description.tributary_scales[name]
        return (_covariate(weather, trends["tributary"], name) - mean) / sd

    forcing: dict[int, Forcing] = {}
    for model in models:
        twins = [
            other for other in forcing if description.marine[other] is description.marine[model]
        ]
        forcing[model] = Forcing(
            temperature=tributary(DESIGNS[model].temperature),
            flow=tributary(DESIGNS[model].flow),
            sar=forcing[twins[0]].sar
            if twins
            else {
                passage: _sar(description, weather, trends["marine"], model, passage, days)
                for passage, days in river.arrival.items()
            },
            **vars(river),
        )
    return forcing
