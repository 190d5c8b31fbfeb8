"""Smolt-to-adult return (SAR) against ocean conditions and the day of ocean entry.

    adults[y, d] ~ Binomial(smolts[y, d], p[y, d])
    logit p[y, d] = intercept + x[y]·slopes + u[d] + v[y, d]

The day effect u is a stationary AR(1) over days. The day-by-year effect v is a separable
AR(1) × AR(1) over days and years. `laplace` fits the model.

The fitted v does not average zero over the years: in a fit with no u, it carries the whole season.
So a year with no tagged fish gets u + v̄, where v̄[d] is that average.

Reference: Crozier et al. (2021), "Smolt-to-adult return".
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from salmonbook.models.lifecycle.draws import Array


@dataclass(frozen=True)
class MarineFit:
    """The fitted model for one passage route.

    Attributes:
        covariates: Their names; `centre` and `scale` standardise them on the fitted years.
        coefficients: The intercept, then a slope per standard deviation of each covariate.
        covariance: Of the coefficients, allowing for the estimated variance parameters.
        day_rho, day_sd: Lag-one correlation and marginal SD of u. Both are 0 if u vanishes.
        interaction_day_rho, interaction_year_rho, interaction_sd: The same for v.
        day_effect: The fitted u, by day.
        interaction: The fitted v, by [year, day].
        interaction_mean: v̄, by day.
    """

    covariates: tuple[str, ...]
    centre: Array
    scale: Array
    coefficients: Array
    covariance: Array
    day_rho: float
    day_sd: float
    interaction_day_rho: float
    interaction_year_rho: float
    interaction_sd: float
    negative_log_likelihood: float
    years: Array
    days: Array
    day_effect: Array
    interaction: Array
    interaction_mean: Array

    @property
    def season(self) -> Array:
        """u + v̄: what each day of arrival adds to the logit in a year with no tagged fish."""
        return self.day_effect + self.interaction_mean

    @property
    def standard_errors(self) -> Array:
        return np.sqrt(np.diag(self.covariance))

    @property
    def aic(self) -> float:
        """Akaike's criterion, counting the parameters of the effects that do not vanish."""
        count = len(self.coefficients) + 2 * (self.day_sd > 0) + 3 * (self.interaction_sd > 0)
        return 2 * (self.negative_log_likelihood + count)

    def fitted_logit(self, ocean: pd.DataFrame, *, year_effects: bool = True) -> Array:
        """Logit SAR by [year, day] for the years that index `ocean`, which include the fitted ones.

        A missing covariate is taken at its mean. v is v̄ outside the fitted years, and in all
        years without `year_effects`.
        """
        values = ocean[list(self.covariates)].to_numpy(float)
        slopes = np.nan_to_num((values - self.centre) / self.scale) @ self.coefficients[1:]
        logit = (self.coefficients[0] + slopes)[:, None] + self.season
        if year_effects:
            rows = [ocean.index.get_loc(int(year)) for year in self.years]
            logit[rows] += self.interaction - self.interaction_mean
        return logit

    def over_arrivals(self, mean_days: Array, spread: float) -> tuple[Array, Array]:
        """The mean of u + v̄ and the SD of the mean of v, for a run that arrives around each day.

        Arrivals follow a normal curve with SD `spread`, cut to the fitted days.
        """
        weights = np.exp(-0.5 * ((self.days - mean_days[:, None]) / spread) ** 2)
        weights /= weights.sum(axis=1, keepdims=True)
        lags = np.abs(self.days[:, None] - self.days).astype(int)
        variance = (weights @ self.interaction_day_rho**lags) * weights
        return weights @ self.season, self.interaction_sd * np.sqrt(variance.sum(axis=1))
