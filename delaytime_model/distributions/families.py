"""The named continuous families, on NumPy and `scipy.special`: a frozen SciPy call costs 200 times more."""

import math
from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import special

from delaytime_model.distributions.base import Distribution
from delaytime_model.support import checks
from delaytime_model.support.errors import InputError
from delaytime_model.support.types import Array

ROOT_TWO_PI = math.sqrt(2 * math.pi)
_LARGEST_POWER = 709
"""The exponential of anything much larger overflows."""
_LARGEST_SHAPE = 1e7
"""The search for the shape that matches a cv ends here."""
_NARROW_SHAPE = 100
"""From this shape on, the usual formulas lose digits by cancellation, and series replace them."""


def _is_by_moments(native: dict[str, object], mean: object, cv: object) -> bool:
    """Whether the mean and cv were given, and not the family's own two parameters. Anything else is refused."""
    ways = f"give {' and '.join(native)}, or mean and cv"
    given = [key for key, value in native.items() if value is not None]
    by_moments = mean is not None or cv is not None
    if given and by_moments:
        raise InputError(f"{{key}} cannot be combined with mean or cv; {ways}.", given[0])
    needed = {"mean": mean, "cv": cv} if by_moments else native
    for key, value in needed.items():
        if value is None:
            raise InputError(f"{{key}} is missing; {ways}.", key)
    return by_moments


def _exp(power: float) -> float:
    return math.exp(power) if power < _LARGEST_POWER else math.inf


def _exponentials(rng: np.random.Generator, size: int, mean: float) -> Array:
    """Draw exponentials by inversion, in place: NumPy's logarithm is vectorised, and its own samplers are not."""
    draws = rng.random(size)
    np.log(np.subtract(1, draws, out=draws), out=draws)
    draws *= -mean
    return draws


def _solve_shape(family: str, cv_squared: Callable[[float], float], cv: float, least: float) -> float:
    """The shape with this cv, which falls as the shape grows."""
    from scipy.optimize import brentq

    def excess(log_shape: float) -> float:
        return math.log(cv_squared(math.exp(log_shape))) - 2 * math.log(cv)

    low, high = math.log(least), math.log(_LARGEST_SHAPE)
    if not excess(low) > 0 > excess(high):
        lowest, highest = math.sqrt(cv_squared(_LARGEST_SHAPE)), math.sqrt(cv_squared(least))
        raise checks.refuse("cv", cv, f"a {family} can match only a cv from {lowest:.2g} to {highest:.2g}")
    return math.exp(brentq(excess, low, high, xtol=1e-15, rtol=1e-15))


@dataclass(frozen=True, init=False)
class _ShapeScale(Distribution):
    """A family given by `shape` and `scale`, or by `mean` and `cv`."""

    shape: float
    scale: float

    def __init__(
        self,
        *,
        shape: float | None = None,
        scale: float | None = None,
        mean: float | None = None,
        cv: float | None = None,
    ) -> None:
        if _is_by_moments({"shape": shape, "scale": scale}, mean, cv):
            mean, cv = checks.positive("mean", mean), checks.positive("cv", cv)
            shape = self._shape_for(cv)
            scale = mean / self._unit_mean(shape)
        shape, scale = checks.positive("shape", shape), checks.positive("scale", scale)
        expected = scale * self._unit_mean(shape)
        variance = expected * expected * self._cv_squared(shape)
        checks.assign(self, shape=shape, scale=scale, mean=expected, variance=variance)

    def scaled(self, factor: float) -> Self:
        return type(self)(shape=self.shape, scale=self.scale * factor)

    @abstractmethod
    def _unit_mean(self, shape: float) -> float: ...

    @abstractmethod
    def _cv_squared(self, shape: float) -> float: ...

    @abstractmethod
    def _shape_for(self, cv: float) -> float: ...


@dataclass(frozen=True, init=False)
class Weibull(_ShapeScale):
    """The survival function is exp(−(t/η)^β), with shape β and scale η."""

    family = "weibull"

    def _unit_mean(self, shape: float) -> float:
        return _exp(math.lgamma(1 + 1 / shape))

    def _cv_squared(self, shape: float) -> float:
        if shape < _NARROW_SHAPE:
            return _exp(math.lgamma(1 + 2 / shape) - 2 * math.lgamma(1 + 1 / shape)) - 1
        # The difference above cancels for narrow peaks; this is its series.
        return math.expm1(sum(special.zeta(k) * (2**k - 2) / k * (-1 / shape) ** k for k in range(2, 12)))

    def _shape_for(self, cv: float) -> float:
        return _solve_shape("Weibull", self._cv_squared, cv, least=0.03)

    def _cdf(self, time: Array) -> Array:
        return -np.expm1(-((time / self.scale) ** self.shape))

    def _sf(self, time: Array) -> Array:
        return np.exp(-((time / self.scale) ** self.shape))

    def _pdf(self, time: Array) -> Array:
        if self.shape == 1:
            return np.exp(-time / self.scale) / self.scale
        log = np.log(time / self.scale)
        return self.shape / self.scale * np.exp((self.shape - 1) * log - np.exp(self.shape * log))

    def _log_pdf(self, time: Array) -> Array:
        log = np.log(time / self.scale)
        return np.asarray(math.log(self.shape / self.scale) + (self.shape - 1) * log - np.exp(self.shape * log))

    def _log_sf(self, time: Array) -> Array:
        return np.asarray(-((time / self.scale) ** self.shape))

    def _ppf(self, probability: Array) -> Array:
        return self.scale * (-np.log1p(-probability)) ** (1 / self.shape)

    def _isf(self, probability: Array) -> Array:
        return self.scale * np.abs(np.log(probability)) ** (1 / self.shape)

    def sample(self, rng: np.random.Generator, size: int) -> Array:
        draws = _exponentials(rng, size, 1.0)
        with np.errstate(divide="ignore"):
            np.log(draws, out=draws)
        draws /= self.shape
        return self.scale * np.exp(draws, out=draws)


@dataclass(frozen=True, init=False)
class Gamma(_ShapeScale):
    """The density is proportional to t^(shape − 1) exp(−t/scale)."""

    family = "gamma"

    def _unit_mean(self, shape: float) -> float:
        return shape

    def _cv_squared(self, shape: float) -> float:
        return 1 / shape

    def _shape_for(self, cv: float) -> float:
        return 1 / cv**2

    def _cdf(self, time: Array) -> Array:
        return np.asarray(special.gammainc(self.shape, time / self.scale))

    def _sf(self, time: Array) -> Array:
        return np.asarray(special.gammaincc(self.shape, time / self.scale))

    def _pdf(self, time: Array) -> Array:
        k = self.shape
        if k < _NARROW_SHAPE:
            x = time / self.scale
            return np.asarray(np.exp(special.xlogy(k - 1, x) - x - math.lgamma(k)) / self.scale)
        # Stirling's series takes out the large terms that would cancel.
        excess = time / self.mean - 1
        stirling = 1 / (12 * k) - 1 / (360 * k**3) + 1 / (1260 * k**5)
        log = (k - 1) * np.log1p(excess) - k * excess - stirling
        return np.exp(log) / (ROOT_TWO_PI * math.sqrt(k) * self.scale)

    def _log_pdf(self, time: Array) -> Array:
        x = time / self.scale
        return np.asarray(special.xlogy(self.shape - 1, x) - x - math.lgamma(self.shape) - math.log(self.scale))

    def _log_sf(self, time: Array) -> Array:
        above = self._sf(time)
        found = np.asarray(np.log(above))
        early, far = above > 1 - 1e-3, above < 1e-280
        found[early] = np.log1p(-self._cdf(time[early]))
        # So far out the hazard is all but constant, and the survival function is the density over it.
        found[far] = self._log_pdf(time[far]) - np.log(1 / self.scale - (self.shape - 1) / time[far])
        return found

    def _ppf(self, probability: Array) -> Array:
        return np.asarray(self.scale * special.gammaincinv(self.shape, probability))

    def _isf(self, probability: Array) -> Array:
        return np.asarray(self.scale * special.gammainccinv(self.shape, probability))

    def sample(self, rng: np.random.Generator, size: int) -> Array:
        return rng.gamma(self.shape, self.scale, size)


@dataclass(frozen=True, init=False)
class LogLogistic(_ShapeScale):
    """The survival function is 1 / (1 + (t/scale)^shape).

    The mean is infinite for shape ≤ 1, and the variance for shape ≤ 2.
    """

    family = "loglogistic"

    def _unit_mean(self, shape: float) -> float:
        return math.pi / shape / math.sin(math.pi / shape) if shape > 1 else math.inf

    def _cv_squared(self, shape: float) -> float:
        if shape <= 2:
            return math.inf
        b = math.pi / shape
        if b > 0.01:
            return math.tan(b) / b - 1
        return b**2 / 3 + 2 * b**4 / 15 + 17 * b**6 / 315  # the series of the same, which does not cancel

    def _shape_for(self, cv: float) -> float:
        return _solve_shape("log-logistic", self._cv_squared, cv, least=2.000001)

    def _cdf(self, time: Array) -> Array:
        return 1 / (1 + (time / self.scale) ** -self.shape)

    def _sf(self, time: Array) -> Array:
        return 1 / (1 + (time / self.scale) ** self.shape)

    def _pdf(self, time: Array) -> Array:
        x = time / self.scale
        power = np.minimum(x, 1 / x) ** self.shape  # the density is symmetric in log x; this cannot overflow
        return self.shape / self.scale * np.where(x < 1, x ** (self.shape - 1), power / x) / (1 + power) ** 2

    def _log_pdf(self, time: Array) -> Array:
        return np.asarray(np.log(self.shape / time) + self.shape * np.log(time / self.scale) + 2 * self._log_sf(time))

    def _log_sf(self, time: Array) -> Array:
        return np.asarray(-np.logaddexp(0, self.shape * np.log(time / self.scale)))

    def _ppf(self, probability: Array) -> Array:
        return np.asarray(self.scale * (probability / (1 - probability)) ** (1 / self.shape))

    def _isf(self, probability: Array) -> Array:
        return np.asarray(self.scale * ((1 - probability) / probability) ** (1 / self.shape))


@dataclass(frozen=True, init=False)
class Lognormal(Distribution):
    """log X is normal with standard deviation `sigma`. Give `median` and `sigma`, or `mean` and `cv`."""

    family = "lognormal"
    median: float
    sigma: float

    def __init__(
        self,
        *,
        median: float | None = None,
        sigma: float | None = None,
        mean: float | None = None,
        cv: float | None = None,
    ) -> None:
        if _is_by_moments({"median": median, "sigma": sigma}, mean, cv):
            mean, cv = checks.positive("mean", mean), checks.positive("cv", cv)
            sigma = math.sqrt(math.log1p(cv**2))
            median = mean / math.hypot(1, cv)
        median, sigma = checks.positive("median", median), checks.positive("sigma", sigma)
        expected = median * _exp(sigma**2 / 2)
        variance = expected * expected * math.expm1(min(sigma**2, _LARGEST_POWER))
        checks.assign(self, median=median, sigma=sigma, mean=expected, variance=variance)

    def scaled(self, factor: float) -> "Lognormal":
        return Lognormal(median=self.median * factor, sigma=self.sigma)

    def _normal(self, time: Array) -> Array:
        return np.log(time / self.median) / self.sigma

    def _cdf(self, time: Array) -> Array:
        return np.asarray(special.ndtr(self._normal(time)))

    def _sf(self, time: Array) -> Array:
        return np.asarray(special.ndtr(-self._normal(time)))

    def _pdf(self, time: Array) -> Array:
        bell = np.exp(-(self._normal(time) ** 2) / 2)
        return np.where(bell > 0, bell / (time * self.sigma * ROOT_TWO_PI), 0.0)

    def _log_pdf(self, time: Array) -> Array:
        return np.asarray(-(self._normal(time) ** 2) / 2 - np.log(time * self.sigma * ROOT_TWO_PI))

    def _log_sf(self, time: Array) -> Array:
        return np.asarray(special.log_ndtr(-self._normal(time)))

    def _ppf(self, probability: Array) -> Array:
        return np.asarray(self.median * np.exp(self.sigma * special.ndtri(probability)))

    def _isf(self, probability: Array) -> Array:
        return np.asarray(self.median * np.exp(-self.sigma * special.ndtri(probability)))

    def sample(self, rng: np.random.Generator, size: int) -> Array:
        return self.median * np.exp(self.sigma * rng.standard_normal(size))


@dataclass(frozen=True, init=False)
class Exponential(Distribution):
    """The hazard is constant. Give `mean` (1/λ) or `rate` (λ)."""

    family = "exponential"
    mean: float

    def __init__(self, *, mean: float | None = None, rate: float | None = None) -> None:
        if mean is None and rate is None:
            raise InputError("{key} is missing; give either mean or rate.", "mean")
        if mean is not None and rate is not None:
            raise InputError("{key} cannot be combined with rate; give either mean or rate.", "mean")
        mean = checks.positive("mean", mean) if rate is None else 1 / checks.positive("rate", rate)
        checks.assign(self, mean=mean, variance=mean**2)

    @property
    def rate(self) -> float:
        return 1 / self.mean

    def scaled(self, factor: float) -> "Exponential":
        return Exponential(mean=self.mean * factor)

    def _cdf(self, time: Array) -> Array:
        return -np.expm1(-time / self.mean)

    def _sf(self, time: Array) -> Array:
        return np.exp(-time / self.mean)

    def _pdf(self, time: Array) -> Array:
        return self._sf(time) / self.mean

    def _log_pdf(self, time: Array) -> Array:
        return -time / self.mean - math.log(self.mean)

    def _log_sf(self, time: Array) -> Array:
        return -time / self.mean

    def _ppf(self, probability: Array) -> Array:
        return -self.mean * np.log1p(-probability)

    def _isf(self, probability: Array) -> Array:
        return self.mean * np.abs(np.log(probability))

    def sample(self, rng: np.random.Generator, size: int) -> Array:
        return _exponentials(rng, size, self.mean)
