"""The continuous families that are given in one way only."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from delaytime_model.distributions.base import Distribution
from delaytime_model.distributions.families import ROOT_TWO_PI
from delaytime_model.support import checks
from delaytime_model.support.types import Array


@dataclass(frozen=True, init=False, repr=False)
class InverseGaussian(Distribution):
    """The time at which wear that drifts like Brownian motion first reaches a threshold."""

    family = "inverse_gaussian"
    mean: float
    _cv: float

    def __init__(self, *, mean: float, cv: float) -> None:
        mean, cv = checks.positive("mean", mean), checks.positive("cv", cv)
        checks.assign(self, mean=mean, _cv=cv, variance=(mean * cv) * (mean * cv))

    def __repr__(self) -> str:
        return f"InverseGaussian(mean={self.mean!r}, cv={self._cv!r})"

    def parameters(self) -> dict[str, Any]:
        return {"mean": self.mean, "cv": self._cv}

    def scaled(self, factor: float) -> "InverseGaussian":
        return InverseGaussian(mean=self.mean * factor, cv=self._cv)

    def _terms(self, time: Array) -> tuple[Array, Array]:
        """The terms z and r in cdf = Φ(z) + r, with r in a form that cannot overflow."""
        root = np.sqrt(time / self.mean)
        z = (root - 1 / root) / self._cv
        return z, np.exp(-z * z / 2) * special.erfcx((root + 1 / root) / (self._cv * math.sqrt(2))) / 2

    def _cdf(self, time: Array) -> Array:
        z, reflected = self._terms(time)
        return np.asarray(np.minimum(special.ndtr(z) + reflected, 1))

    def _sf(self, time: Array) -> Array:
        z, reflected = self._terms(time)
        return np.asarray(np.maximum(special.ndtr(-z) - reflected, 0))

    def _pdf(self, time: Array) -> Array:
        x = time / self.mean
        bell = np.exp(-(x - 1) * (1 - 1 / x) / (2 * self._cv**2))
        return np.where(bell > 0, bell / (self.mean * self._cv * ROOT_TWO_PI * x * np.sqrt(x)), 0.0)

    def _log_pdf(self, time: Array) -> Array:
        x = time / self.mean
        power = -(x - 1) * (1 - 1 / x) / (2 * self._cv**2)
        return np.asarray(power - 1.5 * np.log(x) - math.log(self.mean * self._cv * ROOT_TWO_PI))

    def _log_sf(self, time: Array) -> Array:
        root, spread = np.sqrt(time / self.mean), self._cv * math.sqrt(2)
        near, far = (root - 1 / root) / spread, (root + 1 / root) / spread
        in_tail = np.log((special.erfcx(near) - special.erfcx(far)) / 2) - near**2
        return np.where(near > 0, in_tail, np.log1p(-self._cdf(time)))

    def sample(self, rng: np.random.Generator, size: int) -> Array:
        return self.mean * rng.wald(1, self._cv**-2, size)


@dataclass(frozen=True, init=False)
class Uniform(Distribution):
    """A time that is equally likely anywhere from `low` to `high`."""

    family = "uniform"
    low: float
    high: float

    def __init__(self, *, low: float, high: float) -> None:
        low, high = checks.non_negative("low", low), checks.positive("high", high)
        if high <= low:
            raise checks.refuse("high", high, f"it must be greater than low ({low:g})")
        checks.assign(self, low=low, high=high, mean=(low + high) / 2, variance=(high - low) ** 2 / 12)

    def scaled(self, factor: float) -> "Uniform":
        return Uniform(low=self.low * factor, high=self.high * factor)

    def _cdf(self, time: Array) -> Array:
        return np.clip((time - self.low) / (self.high - self.low), 0, 1)

    def _sf(self, time: Array) -> Array:
        return np.clip((self.high - time) / (self.high - self.low), 0, 1)

    def _pdf(self, time: Array) -> Array:
        return ((time >= self.low) & (time <= self.high)) / (self.high - self.low)

    def _ppf(self, probability: Array) -> Array:
        return self.low + probability * (self.high - self.low)

    def _isf(self, probability: Array) -> Array:
        return self.high - probability * (self.high - self.low)


@dataclass(frozen=True, init=False)
class TruncatedNormal(Distribution):
    """A normal distribution with mean `mu` and standard deviation `sigma`, cut at zero."""

    family = "truncated_normal"
    mu: float
    sigma: float

    def __init__(self, *, mu: float, sigma: float) -> None:
        mu, sigma = checks.real("mu", mu), checks.positive("sigma", sigma)
        if mu < -30 * sigma:
            raise checks.refuse("mu", mu, "it must be at least -30 × sigma; use an exponential instead")
        cut = -mu / sigma
        hazard = math.sqrt(2 / math.pi) / float(special.erfcx(cut / math.sqrt(2)))
        variance = sigma**2 * (1 - hazard * (hazard - cut))
        checks.assign(self, mu=mu, sigma=sigma, mean=sigma * (hazard - cut), variance=variance)

    def scaled(self, factor: float) -> "TruncatedNormal":
        return TruncatedNormal(mu=self.mu * factor, sigma=self.sigma * factor)

    @property
    def _log_kept(self) -> float:
        return float(special.log_ndtr(self.mu / self.sigma))

    def _log_sf(self, time: Array) -> Array:
        return np.asarray(special.log_ndtr((self.mu - time) / self.sigma) - self._log_kept)

    def _cdf(self, time: Array) -> Array:
        return np.abs(np.expm1(self._log_sf(time)))

    def _sf(self, time: Array) -> Array:
        return np.exp(self._log_sf(time))

    def _pdf(self, time: Array) -> Array:
        z = (time - self.mu) / self.sigma
        return np.exp(-z * z / 2 - self._log_kept) / (self.sigma * ROOT_TWO_PI)

    def _log_pdf(self, time: Array) -> Array:
        z = (time - self.mu) / self.sigma
        return np.asarray(-z * z / 2 - self._log_kept - math.log(self.sigma * ROOT_TWO_PI))

    def _from_log_sf(self, log_sf: Array) -> Array:
        return np.asarray(np.maximum(self.mu - self.sigma * special.ndtri_exp(log_sf + self._log_kept), 0))

    def _ppf(self, probability: Array) -> Array:
        return self._from_log_sf(np.log1p(-probability))

    def _isf(self, probability: Array) -> Array:
        return self._from_log_sf(np.log(probability))
