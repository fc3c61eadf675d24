"""Is a run long enough for the central limit theorem, given how skewed its cycles are?

The error of the cost-rate r is the mean of U − rV. With γ the skewness of that, Cochran's rule trusts a normal
interval once the run has 25γ² cycles. If the variance comes from k rare cycles, such as failures or very long lives,
the number of cycles over γ² is about k.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from delaytime_model.support.types import Array
from simulator.estimation.moments import Moments

ENOUGH_EXTREMES = 25
_ROUNDING = 1e-7
"""A residual this much smaller than a cycle's cost is rounding, and its skewness means nothing."""


@dataclass(frozen=True)
class Skewness:
    """The central moments of the pair (U, V) up to the third, as sums over cycles. Adding two pools their cycles."""

    count: int
    mean: Array
    second: Array
    third: Array

    @classmethod
    def within(cls, moments: Moments, centred: Sequence[Array], row: int) -> "Skewness":
        """Of the cost in this row and the length in the next, whose lower moments are known already."""
        pair = slice(row, row + 2)
        u, v = centred[pair]
        square = u * u
        uuu, uuv = np.einsum("n,n", square, u), np.einsum("n,n", square, v)
        np.multiply(v, v, out=square)
        uvv, vvv = np.einsum("n,n", square, u), np.einsum("n,n", square, v)
        third = np.array([[[uuu, uuv], [uuv, uvv]], [[uuv, uvv], [uvv, vvv]]])
        return cls(moments.count, moments.mean[pair], moments.squares[pair, pair], third)

    def __add__(self, other: "Skewness") -> "Skewness":
        count = self.count + other.count
        mean = self.mean + (other.mean - self.mean) * (other.count / count)
        with np.errstate(all="ignore"):
            (second, third), (more_second, more_third) = self._about(mean), other._about(mean)
            return Skewness(count, mean, second + more_second, third + more_third)

    def _about(self, centre: Array) -> tuple[Array, Array]:
        """The second and third sums about another centre."""
        shift = self.mean - centre
        square = np.multiply.outer(shift, shift)
        cross = np.multiply.outer(shift, self.second)
        crosses = cross + cross.transpose(1, 0, 2) + cross.transpose(2, 1, 0)
        return self.second + self.count * square, self.third + crosses + self.count * np.multiply.outer(shift, square)

    def extremes(self) -> float:
        """The number of cycles over γ²: in effect, how many cycles the variance rests on."""
        if not self.mean.all():
            return np.inf
        with np.errstate(all="ignore"):
            residual = np.array([1, -1]) / self.mean  # U − rV, in units of the mean cost
            second = residual @ self.second @ residual
            if second <= self.count * _ROUNDING**2:
                return np.inf
            third = self.third @ residual @ residual @ residual
            return float(np.nan_to_num(second**3 / third**2, nan=0, posinf=np.inf))
