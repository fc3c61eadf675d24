"""Other ways to give a distribution or an inspection in a file, turned into the constructors' own arguments."""

import math
from collections.abc import Callable
from typing import Any

from delaytime_model.distributions import FAMILIES, Distribution
from delaytime_model.scenarios.document import Document
from delaytime_model.support import checks
from delaytime_model.support.errors import InputError

_SHAPE_AND_SCALE = ("weibull", "gamma", "loglogistic")
_BY_MEAN_AND_CV = (*_SHAPE_AND_SCALE, "lognormal", "inversegaussian")
_LARGEST_MU = 200
"""A larger `mu` is surely the mean itself, given by mistake for the mean of the logarithm."""


def for_distribution(family: str, table: Document) -> Document:
    """Translate a Weibull's `beta` and `eta`, a `mean` with `shape` or `sd`, and a lognormal's `mu`."""
    table, name = dict(table), checks.plain(family)
    if name == "weibull":
        for other, usual in (("beta", "shape"), ("eta", "scale")):
            if other in table:
                table[usual] = checks.positive(other, _take(table, other, usual))
    if name == "lognormal" and "mu" in table:
        mu = checks.real("mu", _take(table, "mu", "median"))
        if abs(mu) > _LARGEST_MU:
            raise checks.refuse("mu", mu, "it is the mean of the logarithm; for the mean itself, write mean")
        table["median"] = math.exp(mu)
    if name in _BY_MEAN_AND_CV and "sd" in table:
        if "mean" not in table:
            raise InputError("{key} is missing; sd needs it.", "mean")
        table["cv"] = checks.positive("sd", _take(table, "sd", "cv")) / checks.positive("mean", table["mean"])
    if name in _SHAPE_AND_SCALE and table.keys() - {"location"} == {"mean", "shape"}:
        constructor: Callable[..., Distribution] = FAMILIES[family]
        unit_mean = constructor(shape=table["shape"], scale=1).mean
        if unit_mean == math.inf:
            raise checks.refuse("shape", table["shape"], "the mean is then infinite, so give the scale instead")
        table["scale"] = checks.positive("mean", table.pop("mean")) / unit_mean
    return table


def for_inspection(table: Document) -> Document:
    """Translate `detection`, the probability that an inspection which is performed finds a defect."""
    table = dict(table)
    if "detection" in table:
        found = checks.probability("detection", _take(table, "detection", "false_negative"))
        table["false_negative"] = float(f"{1 - found:.15g}")
    return table


def _take(table: Document, other: str, usual: str) -> Any:
    if usual in table:
        raise InputError(f"{{key}} cannot be combined with {usual}, which sets the same thing.", other)
    return table.pop(other)
