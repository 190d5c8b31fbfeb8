"""The age-structured life cycle, for many populations and parameter sets at once.

Each year, with habitat h and the `Forcing`'s T, F, q and survivals:

    E      = (b4·N4 + f5·N5)·s_up[last year]·0.9
    s_trib = exp(p2 + c2·ln max(N1/h, 1) + BT·T + BF·F)
    s_main = 0.98·q + (1 − q)·s_inriver            q' = 0.98·q / s_main
    SAR    = q'·SAR_barged + (1 − q')·SAR_inriver
    S3     = SAR / (b3 + (1 − b3)·b4·s0 + (1 − b3)(1 − b4)·s0²)
    N1 ← E·exp(p1 + c1·ln(E/h))    N2 ← N1·s_trib·s_main    N3 ← N2·S3
    N4 ← N3·(1 − b3)·s0            N5 ← N4·(1 − b4)·s0
    spawners = (b4·N4 + N5)·s_up·0.9

s_up mixes barged and in-river adults by the share q'·SAR_barged/SAR. The parameters are described
in `populations`, and `plain` is the same model written for one trajectory.

Reference: Crozier et al. (2021), "Life-cycle model structure" and equations 1 to 4.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from operator import itemgetter
from typing import Any

import numpy as np

from salmonbook.models.lifecycle.description import PASSAGES, RUNS, WARM_UP
from salmonbook.models.lifecycle.draws import Array
from salmonbook.models.lifecycle.forcing import Forcing
from salmonbook.models.lifecycle.populations import Population

BARGE_SURVIVAL = 0.98
PRESPAWN_SURVIVAL = 0.9
LOWEST_DENSITY = 1e-12
"""Spawners per hectare below which density has no more effect, so that ln 0 never arises."""
HIGHEST_DENSITY = 1e12
"""A ceiling on parr per hectare, which keeps a parameter set with runaway growth finite."""

# No brood spawns before age 4, so the broods of four years in a row can be run together.
_GENERATION = 4
_BLOCK = 8_000
_TINY = 1e-30


@dataclass(frozen=True)
class Multipliers:
    """What-if factors. None of them raises a survival above 1.

    Attributes:
        tributary: On parr-to-smolt survival. Where the source's curve already exceeds 1, a gain
            adds nothing.
        mainstem: On the survival of smolts in the river; barged smolts are unaffected.
        marine: On smolt-to-adult return.
        upstream: On adult survival through the dams.
        productivity: On parr per spawner, at every density.
        capacity: On habitat area, to which equilibrium abundance is proportional.
    """

    tributary: float = 1.0
    mainstem: float = 1.0
    marine: float = 1.0
    upstream: float = 1.0
    productivity: float = 1.0
    capacity: float = 1.0


UNCHANGED = Multipliers()


@dataclass(frozen=True)
class Survival:
    """s_main and SAR by [year, simulation], and s_up by [year, run, simulation]."""

    mainstem: Array
    marine: Array
    upstream: Array


@dataclass(frozen=True)
class Trajectories:
    """Results by [year, population, simulation], for the years after the warm-up.

    Attributes:
        spawners: Of ages 4 and 5.
        age4: Those of age 4. Like `tributary`, it has no years unless details were asked for.
        tributary: Parr-to-smolt survival, s_trib.
    """

    spawners: Array
    age4: Array
    tributary: Array

    @property
    def recruits(self) -> Array:
        """By brood year: its spawners of age 4 and of age 5. The last five broods have none yet."""
        return self.age4[4:-1] + (self.spawners[5:] - self.age4[5:])


def _times(survival: Array, multiplier: float) -> Array:
    return survival if multiplier == 1 else np.minimum(survival * multiplier, 1.0)


def stage_survival(forcing: Forcing, multipliers: Multipliers = UNCHANGED) -> Survival:
    """The survivals that do not depend on density, over barged and in-river fish together."""
    barged = BARGE_SURVIVAL * forcing.barged_share
    inriver = (1 - forcing.barged_share) * _times(forcing.inriver_survival, multipliers.mainstem)
    smolts = barged + inriver
    barged = barged * _times(forcing.sar["barged"], multipliers.marine)
    adults = barged + inriver * _times(forcing.sar["inriver"], multipliers.marine)
    barged_adults = barged / (adults + _TINY)
    upstream = []
    for run in RUNS:
        swam, rode = (
            _times(forcing.upstream[f"{run}_{p}"], multipliers.upstream) for p in PASSAGES
        )
        upstream.append(swam + barged_adults * (rode - swam))
    marine = adults / (smolts + _TINY)
    return Survival(smolts, marine, np.stack(np.broadcast_arrays(*upstream), axis=1))


def _generation(values: Array, first: int) -> Array:
    """A generation's rows from the year `first`. Past the end, the last year is repeated."""
    rows = values[first : first + _GENERATION]
    if len(rows) == _GENERATION:
        return rows
    return values.take(range(first, first + _GENERATION), axis=0, mode="clip")


def uncrowded_logs(parameters: Array, forcing: Forcing) -> Iterator[Array]:
    """For each generation, ln s_trib without its density term. No multiplier changes it."""
    _, _, p2, _, bt, bf, *_ = parameters
    for brood in range(0, len(forcing.flow), _GENERATION):
        temperature, flow = (
            _generation(values, brood + 1)[:, None]
            for values in (forcing.temperature, forcing.flow)
        )
        yield p2 + bt * temperature + bf * flow


def _survival(forcing: Forcing, phases: Sequence[tuple[slice, Multipliers]]) -> Survival:
    parts = [stage_survival(forcing.map(itemgetter(rows)), times) for rows, times in phases]
    if len(parts) == 1:
        return parts[0]
    return Survival(
        *map(np.concatenate, zip(*(vars(part).values() for part in parts), strict=True))
    )


def _run_block(
    parameters: Array,
    area: Array,
    runs: Sequence[int],
    start: Array,
    forcing: Forcing,
    uncrowded: Iterable[Array],
    phases: Sequence[tuple[slice, Multipliers]],
    out: Trajectories,
) -> None:
    """Fill `out` for one block of simulations, a generation of broods at a time.

    `phases` holds the multipliers with the rows of the forcing in which they act. The rows of
    `out` are broods: their parr survive a year later, and they first spawn three years later.
    """
    p1, c1, _, c2, _, _, b3, b4, s0, f5 = parameters
    stay3, stay4 = (1 - b3) * s0, (1 - b4) * s0
    per_sar = 1 / (b3 + stay3 * (b4 + stay4))
    to_age4, to_age5 = (area * PRESPAWN_SURVIVAL * stay3 * share for share in (b4, stay4))

    yearly = np.empty((3, len(forcing.flow) + 1, 1, 1), c1.dtype)
    for rows, times in phases:
        yearly[:, rows, 0, 0] = [[times.productivity], [times.capacity], [times.tributary]]
    productivity, capacity, tributary = yearly
    log_habitat, log_tributary = np.log(area * capacity), np.log(tributary)
    # Parr are counted per hectare of the year in which they are reared.
    log_gain = np.log(productivity[:-1] * capacity[:-1] / capacity[1:])
    changes_parr, changes_tributary = log_gain.any(), log_tributary.any()
    survival = _survival(forcing, phases)
    to_sea = survival.mainstem[:, None] * capacity[:-1]

    # A few arrays serve every stage in turn, so that the work stays in the processor's cache.
    effective, parr, work = np.zeros((3, _GENERATION, *c1.shape), c1.dtype)
    # Its first row is the brood before this generation, whose oldest fish spawn with the next.
    at_sea = np.zeros((_GENERATION + 1, *c1.shape), c1.dtype)
    # NumPy's maximum and minimum are vectorised against an array, but not against a scalar.
    limits = math.log(LOWEST_DENSITY), math.log(HIGHEST_DENSITY), 0, 1
    floor, ceiling, zero, one = (np.full_like(c1, limit) for limit in limits)

    for brood, intercept in zip(range(0, len(out.spawners), _GENERATION), uncrowded, strict=False):
        rows, given = slice(brood, brood + _GENERATION), start[brood : brood + _GENERATION]
        effective[: len(given)] = given

        # Fresh water is worked in logs, which halves the logs and exps.
        density = np.log(effective, out=effective)
        density -= _generation(log_habitat, brood)
        np.maximum(density, floor, out=parr)
        parr *= c1
        parr += p1
        parr += density
        if changes_parr:
            parr += _generation(log_gain, brood)
        np.minimum(parr, ceiling, out=parr)
        rearing = np.maximum(parr, zero, out=density)
        rearing *= c2
        rearing += intercept
        if changes_tributary:
            np.maximum(rearing, zero, out=work)
            rearing += _generation(log_tributary, brood + 1)
            np.minimum(rearing, work, out=rearing)
        if len(out.tributary):
            np.exp(rearing, out=out.tributary[rows])
        parr += rearing
        smolts = np.exp(parr, out=parr)
        smolts *= _generation(to_sea, brood + 1)

        at_sea[0] = at_sea[-1]
        np.multiply(per_sar, _generation(survival.marine, brood + 2)[:, None], out=work)
        np.multiply(np.minimum(work, one, out=work), smolts, out=at_sea[1:])

        upstream = _generation(survival.upstream, brood + 3).take(runs, axis=1)
        age4, age5 = np.multiply(to_age4, at_sea[1:], out=work), parr
        age4 *= upstream
        np.multiply(to_age5, at_sea[:-1], out=age5)
        age5 *= upstream
        np.add(age4, age5, out=out.spawners[rows])
        np.multiply(f5, age5, out=effective)
        effective += age4
        if len(out.age4):
            out.age4[rows] = age4


def project(
    populations: Sequence[Population],
    parameters: Array,
    forcing: Forcing,
    multipliers: Multipliers = UNCHANGED,
    *,
    details: bool = False,
    start: Array | None = None,
    later: tuple[int, Multipliers] | None = None,
    uncrowded: Sequence[Array] = (),
    dtype: type[np.floating[Any]] = np.float32,
) -> Trajectories:
    """Run each parameter set through the forcing, whose first `WARM_UP` years fill the age classes.

    Args:
        populations: Their runs, habitat and starting spawners are used.
        parameters: By [parameter, population, simulation].
        forcing: Any number of years, for each simulation or shared by all.
        multipliers: What-if factors.
        details: Whether to keep ages and tributary survival as well as spawners.
        start: Spawners by [warm-up year, population], in place of the populations' own.
        later: A row of the forcing, and the multipliers that take over from that year.
        uncrowded: The `uncrowded_logs`, for a caller who keeps them from run to run.
        dtype: Single precision is several times faster, and agrees with double to four digits.
    """
    _, count, simulations = parameters.shape
    habitat = np.array([[population.habitat] for population in populations])
    runs = [RUNS.index(population.run) for population in populations]
    if start is None:
        start = np.tile([population.spawners for population in populations], (WARM_UP, 1))
    years = len(forcing.flow)
    spawning, rearing = (slice(WARM_UP - age, years - age) for age in (3, 1))
    broods = math.ceil((rearing if details else spawning).stop / _GENERATION) * _GENERATION
    out = Trajectories(
        *(
            np.empty((n, count, simulations), dtype)
            for n in (broods, broods * details, broods * details)
        )
    )
    phases = [(slice(None), multipliers)]
    if later:
        phases = [(slice(later[0]), multipliers), (slice(later[0], None), later[1])]
    width = max(_BLOCK // count, 1)
    for first in range(0, simulations, width):

        def block(values: Array, first: int = first) -> Array:
            return values if values.shape[-1] == 1 else values[..., first : first + width]

        drawn = np.ascontiguousarray(block(parameters), dtype)
        conditions = forcing.map(lambda values: block(values).astype(dtype, copy=False))
        # The log of no fish is −∞, whose exp is no fish again.
        with np.errstate(divide="ignore"):
            _run_block(
                drawn,
                habitat.astype(dtype),
                runs,
                start[:WARM_UP, :, None],
                conditions,
                map(block, uncrowded) if uncrowded else uncrowded_logs(drawn, conditions),
                phases,
                Trajectories(block(out.spawners), block(out.age4), block(out.tributary)),
            )
    return Trajectories(out.spawners[spawning], out.age4[spawning], out.tributary[rearing])
