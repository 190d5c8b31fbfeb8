from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from salmonbook.models.lifecycle import plain, summaries
from salmonbook.models.lifecycle.description import PASSAGES, RUNS, WARM_UP
from salmonbook.models.lifecycle.forcing import Forcing, build_forcing, draw_weather
from salmonbook.models.lifecycle.futures import Action, Future
from salmonbook.models.lifecycle.populations import Population, draw_parameters
from salmonbook.models.lifecycle.projection import Multipliers, project

pytestmark = pytest.mark.filterwarnings("error")

SIMULATIONS = range(12)
VALUES = np.array([6.7, -0.2, 1.8, -0.45, 0.05, 0.2, 0.035, 0.47, 0.76, 1.26])
CREEK = Population("Creek", "summer", 60.0, 200.0, VALUES, np.zeros((10, 10)))
ONE_SET = VALUES[:, None, None]


def constant(years):
    def full(value):
        return np.full((years, 1), value)

    upstream = dict(
        zip((f"{r}_{p}" for r in RUNS for p in PASSAGES), (0.8, 0.78, 0.7, 0.6), strict=True)
    )
    return Forcing(
        temperature=full(0.5),
        flow=full(-1.0),
        inriver_survival=full(0.5),
        barged_share=full(0.25),
        sar={"inriver": full(0.02), "barged": full(0.01)},
        upstream={name: full(value) for name, value in upstream.items()},
    )


@pytest.fixture(scope="module")
def forcing(description, warming):
    return build_forcing(description, draw_weather(description, SIMULATIONS, 3), [1], warming)[1]


@pytest.fixture(scope="module")
def sets(chinook):
    return draw_parameters(chinook[1], SIMULATIONS, 3)


@pytest.mark.parametrize(
    "times",
    [Multipliers(), Multipliers(6, 1.9, 40, 1.3, 0.5, 2), Multipliers(0.5, 0, 2, 0.9, 3, 0.1)],
)
@pytest.mark.parametrize(("dtype", "rtol"), [(np.float64, 1e-10), (np.float32, 1e-4)])
def test_the_fast_path_agrees_with_the_plain_one(chinook, sets, forcing, times, dtype, rtol):
    fast = project(chinook[1], sets, forcing, times, details=True, dtype=dtype)
    for i, population in enumerate(chinook[1]):
        for j in SIMULATIONS[::3]:
            age4, age5 = np.transpose(
                plain.trajectory(population, sets[:, i, j], forcing, j, times)
            )
            np.testing.assert_allclose(fast.spawners[:, i, j], age4 + age5, rtol, 1e-6)
            np.testing.assert_allclose(
                fast.recruits[:, i, j], age4[4:-1] + age5[5:], 10 * rtol, 1e-6
            )


def test_a_constant_climate_reaches_the_closed_form_equilibrium():
    p1, c1, p2, c2, bt, bf, b3, b4, s0, f5 = VALUES
    # Adults that reach the spawning grounds for each smolt, by the route that it took.
    home = 0.9 * (0.25 * 0.98 * 0.01 * 0.6 + 0.75 * 0.5 * 0.02 * 0.7)
    ages = np.array([b3, (1 - b3) * s0 * b4, (1 - b3) * (1 - b4) * s0**2])
    _, age4, age5 = ages / ages.sum()
    # With x = ln(E/h): x = ln(home·(age4 + f5·age5)) + p2' + (1 + c2)·(p1 + (1 + c1)·x).
    gain = np.log(home * (age4 + f5 * age5)) + p2 + 0.5 * bt - bf + (1 + c2) * p1
    effective = CREEK.habitat * np.exp(gain / (1 - (1 + c1) * (1 + c2)))
    expected = effective * (age4 + age5) / (age4 + f5 * age5)

    paths = project([CREEK], ONE_SET, constant(300), details=True, dtype=np.float64)
    assert paths.spawners[-1].item() == pytest.approx(expected, rel=1e-9)
    assert paths.recruits[-1].item() == pytest.approx(expected, rel=1e-9)
    doubled = project([CREEK], ONE_SET, constant(300), Multipliers(capacity=2))
    assert doubled.spawners[-1].item() == pytest.approx(2 * expected, rel=1e-4)


def test_a_brood_returns_four_and_five_years_on():
    start = np.zeros((WARM_UP, 1))
    start[-1] = 100  # These spawned in the year before the last year of the warm-up: year −2.
    paths = project([CREEK], ONE_SET, constant(WARM_UP + 6), start=start)
    assert np.flatnonzero(paths.spawners).tolist() == [2, 3]


def test_shared_forcing_and_blocks_change_nothing():
    many = VALUES[:, None, None] * np.linspace(0.95, 1.05, 70_001)
    together = project([CREEK], many, constant(12)).spawners
    for column in (0, 32_000, 70_000):
        alone = project([CREEK], many[..., column : column + 1], constant(12)).spawners
        np.testing.assert_array_equal(alone[..., 0], together[..., column])


def test_stopping_early_gives_the_same_years(chinook, sets, forcing):
    full = project(chinook[1], sets, forcing).spawners
    short = project(chinook[1], sets, forcing.until(2050)).spawners
    np.testing.assert_array_equal(short, full[:36])
    years = summaries.extinction_years(full, 50)
    np.testing.assert_array_equal(
        summaries.extinction_years(short, 50), np.where(years <= 2050, years, np.inf)
    )


def test_multiplied_survival_stops_at_one():
    def spawners(**times):
        return project([CREEK], ONE_SET, constant(30), Multipliers(**times)).spawners

    for stage, enough in {"mainstem": 2, "upstream": 1.7, "marine": 100, "tributary": 1e4}.items():
        np.testing.assert_array_equal(spawners(**{stage: enough}), spawners(**{stage: 3 * enough}))
        assert spawners(**{stage: enough})[-1] > spawners()[-1]


@pytest.mark.parametrize("row", [WARM_UP + 1, 30])
def test_later_multipliers_act_from_their_year(chinook, sets, forcing, row):
    first, later = (
        Multipliers(marine=1.2, capacity=0.8),
        (row, Multipliers(2, 1.5, 3, 1.1, 1.4, 2.5)),
    )
    fast = project(chinook[1], sets, forcing, first, later=later, dtype=np.float64).spawners
    ages = plain.trajectory(chinook[1][0], sets[:, 0, 0], forcing, 0, first, later)
    np.testing.assert_allclose(fast[:, 0, 0], np.sum(ages, axis=1), rtol=1e-10)
    unchanged = project(chinook[1], sets, forcing, first, dtype=np.float64).spawners
    np.testing.assert_array_equal(fast[: row - WARM_UP], unchanged[: row - WARM_UP])
    assert (fast[-1] > unchanged[-1]).all()


factor = st.sampled_from([0.0, 0.3, 1.0, 4.0])
multipliers = st.builds(Multipliers, *[factor] * 5, st.sampled_from([0.2, 1.0, 5.0]))


@given(st.integers(1, 14), st.integers(0, 20), multipliers, multipliers, st.sampled_from([1, 30]))
def test_any_length_and_any_year_of_change_agree_with_the_plain_path(
    chinook, forcing, years, row, first, later, doubt
):
    populations = [replace(p, covariance=p.covariance * doubt) for p in chinook[1][:2]]
    sets, short = draw_parameters(populations, SIMULATIONS, 1), forcing.until(2014 + years)
    change = (min(row, WARM_UP + years - 1), later)
    fast = project(populations, sets, short, first, later=change, details=True, dtype=np.float64)
    assert fast.spawners.shape == fast.tributary.shape == (years, 2, len(SIMULATIONS))
    for i, j in ((0, 0), (1, 7)):
        ages = np.array(plain.trajectory(populations[i], sets[:, i, j], short, j, first, change))
        np.testing.assert_allclose(fast.spawners[:, i, j], ages.sum(axis=1), rtol=1e-9)
        np.testing.assert_allclose(fast.age4[:, i, j], ages[:, 0], rtol=1e-9)


def test_tributary_survival_is_that_of_its_own_year():
    years = WARM_UP + 7
    warming = replace(constant(years), temperature=np.arange(years, dtype=float)[:, None])
    uncrowded = ONE_SET.copy()
    uncrowded[3] = 0
    paths = project([CREEK], uncrowded, warming, details=True, dtype=np.float64)
    expected = np.exp(1.8 + 0.05 * np.arange(WARM_UP, years) - 0.2)
    np.testing.assert_allclose(paths.tributary[:, 0, 0], expected)


def test_mean_survival_is_on_the_scale_of_the_multipliers():
    future = Future([CREEK], ONE_SET, constant(20), Multipliers(), threshold=50, eggs=2000)

    def survival(stage, multiplier=1):
        return future.survival(stage, slice(None), Action({stage: multiplier}))

    barged, inriver = 0.25 * 0.98 * 0.01, 0.75 * 0.5 * 0.02
    assert [survival("mainstem", m) for m in (1, 1.5, 3)] == pytest.approx([0.5, 0.75, 1])
    assert survival("marine", 2) == pytest.approx(2 * (barged + inriver) / 0.62)
    assert survival("upstream") == pytest.approx(
        (0.6 * barged + 0.7 * inriver) / (barged + inriver)
    )
    assert survival("productivity") == pytest.approx(np.exp(6.7) * (200 / 60) ** -0.2 / 2000)
    assert 0.05 < survival("tributary") < 0.3


extreme = st.sampled_from([0.0, 1e-40, 1e-3, 1.0, 100.0])


@given(
    st.builds(Multipliers, *[extreme] * 5, st.sampled_from([0.001, 100.0])),
    st.sampled_from([1, 30]),
)
def test_collapse_and_runaway_growth_stay_finite(chinook, forcing, times, doubt):
    populations = [replace(p, covariance=p.covariance * doubt) for p in chinook[1]]
    parameters = draw_parameters(populations, SIMULATIONS, 1)
    paths = project(populations, parameters, forcing, times, details=True)
    means = summaries.geometric_means(paths.spawners)
    ratio = summaries.change(means, 2020, 2060)
    for values in (paths.spawners, summaries.geometric_means(paths.recruits), means, ratio):
        assert np.isfinite(values).all()
        assert (values >= 0).all()
    if times.marine == 0:
        assert not paths.spawners.any()
