"""One trajectory in plain Python: the readable version against which `projection` is tested."""

from collections.abc import Sequence
from math import exp, log

from salmonbook.models.lifecycle.description import WARM_UP
from salmonbook.models.lifecycle.forcing import Forcing
from salmonbook.models.lifecycle.populations import Population
from salmonbook.models.lifecycle.projection import (
    BARGE_SURVIVAL,
    HIGHEST_DENSITY,
    LOWEST_DENSITY,
    PRESPAWN_SURVIVAL,
    UNCHANGED,
    Multipliers,
)


def trajectory(
    population: Population,
    parameters: Sequence[float],
    forcing: Forcing,
    simulation: int,
    times: Multipliers = UNCHANGED,
    later: tuple[int, Multipliers] | None = None,
) -> list[tuple[float, float]]:
    """Spawners of age 4 and of age 5 in each year after the warm-up."""
    p1, c1, p2, c2, bt, bf, b3, b4, s0, f5 = map(float, parameters)
    own = forcing.map(lambda values: values[:, simulation if values.shape[1] > 1 else 0].tolist())
    n1 = n2 = n3 = n4 = n5 = s_up = 0.0
    spawners = []
    for t in range(len(own.flow)):
        if later and t == later[0]:
            times = later[1]
        h = population.habitat * times.capacity
        effective = (b4 * n4 + f5 * n5) * s_up * PRESPAWN_SURVIVAL
        if t < WARM_UP:
            effective = population.spawners

        n1 = min(n1, HIGHEST_DENSITY * h)
        s_trib = exp(p2 + c2 * log(max(n1 / h, 1)) + bt * own.temperature[t] + bf * own.flow[t])
        s_trib = min(s_trib * times.tributary, max(s_trib, 1))
        q = own.barged_share[t]
        s_main = BARGE_SURVIVAL * q + (1 - q) * min(own.inriver_survival[t] * times.mainstem, 1)
        barged_smolts = BARGE_SURVIVAL * q / s_main
        sar_barged = min(own.sar["barged"][t] * times.marine, 1)
        sar_inriver = min(own.sar["inriver"][t] * times.marine, 1)
        sar = barged_smolts * sar_barged + (1 - barged_smolts) * sar_inriver
        s3 = min(sar / (b3 + (1 - b3) * b4 * s0 + (1 - b3) * (1 - b4) * s0**2), 1)
        barged_adults = barged_smolts * sar_barged / sar if sar else 0.0
        up_barged = min(own.upstream[f"{population.run}_barged"][t] * times.upstream, 1)
        up_inriver = min(own.upstream[f"{population.run}_inriver"][t] * times.upstream, 1)
        s_up = barged_adults * up_barged + (1 - barged_adults) * up_inriver

        density = max(effective / h, LOWEST_DENSITY)
        n1, n2, n3, n4, n5 = (
            effective * exp(p1 + c1 * log(density)) * times.productivity,
            n1 * s_trib * s_main,
            n2 * s3,
            n3 * (1 - b3) * s0,
            n4 * (1 - b4) * s0,
        )
        spawners.append((b4 * n4 * s_up * PRESPAWN_SURVIVAL, n5 * s_up * PRESPAWN_SURVIVAL))
    return spawners[WARM_UP:]
