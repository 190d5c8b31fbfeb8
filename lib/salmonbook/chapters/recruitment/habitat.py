"""A published habitat model's capacities, tested against the counts of interior Columbia rivers."""

import numpy as np
import pandas as pd

from salmonbook.chapters.recruitment import comparison, estimates
from salmonbook.chapters.recruitment.parameters import Parameters
from salmonbook.chapters.recruitment.population import Population, tidy
from salmonbook.inputs import habitat
from salmonbook.inputs.frozen import Tables
from salmonbook.inputs.sources import Sources
from salmonbook.models.stock_recruit import beverton_holt, capacity

FIT = "recruitment_habitat"
# The parameters that change a verdict.
SETTINGS = ("confidence", "cutoff")
# The rivers on which See et al. (2021) validate their model. For the last two they print no
# Beverton–Holt capacity.
IN_PAPER = (
    *("Catherine Creek", "Chiwawa River", "Hayden Creek", "Lostine River"),
    *("South Fork Salmon River", "Upper Grande Ronde River", "Upper Lemhi"),
    *("Minam River", "Tucannon River"),
)
_FROM_FIT = ("n", "first_year", "last_year", "alpha", "beta", "beta_lower", "beta_upper", "sigma")
_FROM_TEST = ("delta_nll", "inside", "p", "power_too_high", "power_too_low", "direction", "verdict")


def study(sources: Sources, settings: Parameters) -> Tables:
    """The `tests`, a row for each river, and the `broods` behind them."""
    broods, capacities = sources.recalled_tables(
        "habitat", [habitat.RECORD], lambda: habitat.read(sources.record(habitat.RECORD))
    )
    rows = []
    for name, beta, cv, theirs in capacities.itertuples(index=False):
        own = broods[broods["population"] == name]
        river = Population(name, "juveniles", "habitat records", tidy(own))
        fit = next(estimates.fits(river, settings))
        test = comparison.capacity_test(river, beta, cv, settings)
        wide = next(estimates.fits(river, settings.model_copy(update={"cutoff": "f"})))
        rejected = test["verdict"] == "inconsistent"
        rows.append(
            {"population": name, "spawners_are": "redds" if own["redds"].any() else "fish"}
            | {column: fit[column] for column in _FROM_FIT}
            | {"model_beta": beta, "model_cv": cv, "ratio": beta / fit["beta"]}
            | {column: test[column] for column in _FROM_TEST}
            | {
                "p_without_one_brood": _weakest(river, beta, cv) if rejected else np.nan,
                "factor_allowed": max(beta / fit["beta_lower"], fit["beta_upper"] / beta),
                "factor_allowed_f": max(beta / wide["beta_lower"], wide["beta_upper"] / beta),
                "in_paper": name in IN_PAPER,
                "over_authors_beta": 1.0 if fit["beta"] == theirs else fit["beta"] / theirs,
            }
        )
    return {"tests": pd.DataFrame(rows), "broods": broods}


def _weakest(river: Population, beta: float, cv: float) -> float:
    """The largest p-value when any one brood is left out."""
    others = (river.broods.drop(row) for row in river.broods.index)
    fits = (beverton_holt.fit(rest["spawners"], rest["recruits"]) for rest in others)
    return max(capacity.p_value(fit, beta, cv) for fit in fits)


def refit(sources: Sources) -> Tables:
    """The tests at default parameters. They hold no counts."""
    return {"tests": study(sources, Parameters())["tests"]}
