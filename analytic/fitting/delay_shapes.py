"""The mean delay, whatever its shape.

Frequent inspections find most defects early, so the records show only how many delays are short. An exponential delay
has far more short ones than a narrower delay of the same mean, so it explains those records with a mean that is far
too long, and with an interval that is sure of it. So the interval is widened to the profile over Weibull shapes.
"""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

from scipy import special

from analytic.fitting.likelihood import Likelihood
from analytic.fitting.maximum_likelihood import Maximiser, Maximum
from analytic.fitting.parameters import Parameter
from delaytime_model.support.errors import IdentificationError
from delaytime_model.support.results import span

_SHAPES = (1.4, 2.0, 3.0, 4.5)
_WIDER_SHAPE = 0.7
_KEY = "delay.mean"


def whatever_the_shape(
    likelihood: Likelihood, best: Maximum, parameters: Sequence[Parameter], confidence: float
) -> tuple[list[Parameter], list[str]]:
    """The parameters with a wider interval for an exponential delay's mean, and a note that says why."""
    if best.form.delay != ("exponential",) or best.covariance is None:
        return list(parameters), []
    place = [axis.key for axis in best.form.axes()].index(_KEY)
    fits = [best, *_other_shapes(likelihood, best, _SHAPES), *_other_shapes(likelihood, best, [_WIDER_SHAPE])]
    allowed, top = float(special.chdtri(1, 1 - confidence)), max(each.log_likelihood for each in fits)
    ends = []
    for each in fits:
        room = allowed - 2 * (top - each.log_likelihood)
        if room > 0 and each.covariance is not None:
            margin, value = math.sqrt(room * each.covariance[place, place]), each.form.axes()[place].value
            ends += [value(each.numbers[place] - margin), value(each.numbers[place] + margin)]
    own = parameters[place]
    assert own.interval is not None
    interval = (min([*ends, own.estimate]), max([*ends, own.estimate]))
    note = (
        f"The records can hardly tell the delay's shape, and its mean rests on that. If it is exponential, the mean is "
        f"{span(own.interval, 3)}; the interval that is shown allows for other shapes. If you roughly know the P-F "
        'interval, give it a range in the --scenario, as in mean = "1 to 3 months".'
    )
    return [replace(each, interval=interval) if each is own else each for each in parameters], [note]


def _other_shapes(likelihood: Likelihood, best: Maximum, shapes: Sequence[float]) -> Iterator[Maximum]:
    """The fit for each shape in turn, each from the one before."""
    numbers = best.numbers
    for shape in shapes:
        form = replace(best.form, delay=("weibull",), held=(*best.form.held, ("delay.shape", shape)), by_mean=True)
        maximiser = Maximiser(likelihood, form, best.level)
        with suppress(IdentificationError):
            found = maximiser.with_covariance(maximiser.search_from(numbers))
            numbers = found.numbers
            yield found
