"""All the ranges of a scenario, and draws of its numbers from them.

A draw is given by a standard normal score for each range. The scores are independent unless `correlations` ties them.
"""

import math
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

import numpy as np
from scipy import special

from delaytime_model import limits
from delaytime_model.policy import Policy
from delaytime_model.scenarios import schema
from delaytime_model.scenarios.document import Document, key_path, override, value_at
from delaytime_model.scenarios.ranges import Path, Range, with_values
from delaytime_model.support import checks
from delaytime_model.support.errors import DelayTimeWarning, InputError
from delaytime_model.support.results import number
from delaytime_model.support.types import Array
from delaytime_model.system import System
from delaytime_model.tasks import Task

AnyRule = TypeVar("AnyRule")
Correlation = tuple[str, str, float]

GROUPS = 8
"""Draws come in so many independent groups, whose scatter gives the numerical error of a mean."""
_SMALL_GROUP = 32
"""A smaller group is made to have the right means and covariances exactly."""
_CHOICES = ("every", "count", "at", "first", "from_age", "before_age", "gap", "wait")
_NOT_OF_THE_SYSTEM = ("name", "timeunit", "currency", "warning", "policy", "alternatives", "format", "correlations")


class Draw(NamedTuple):
    """The model at one value of each number that is in doubt."""

    scores: Array
    system: System
    terms: tuple[tuple[Task, str, Any], ...] = ()
    """Each term that is in doubt: its task at the medians, its name, and its value here."""

    def rule(self, policy: AnyRule) -> AnyRule:
        """A policy with these terms, in those of its tasks that are the scenario's but for their times."""
        if not self.terms or not isinstance(policy, Policy) or not policy.tasks:
            return policy
        tasks = []
        for task in policy.tasks:
            own = {name: value for median, name, value in self.terms if _is_the_same_work(task, median, name)}
            tasks.append(replace(task, **own) if own else task)
        return replace(policy, tasks=tasks)


def _is_the_same_work(task: Task, median: Task, term: str) -> bool:
    is_alike = (task.do, task.on, task.clock, getattr(task, term)) == (
        median.do,
        median.on,
        median.clock,
        getattr(median, term),
    )
    return is_alike and task.parts == median.parts and set(task.finds or ()) == set(median.finds or ())


@dataclass(frozen=True)
class Doubt:
    ranges: tuple[Range, ...]
    correlations: tuple[Correlation, ...]
    tables: Document = field(compare=False, repr=False)
    """Those of the scenario, in its own unit and at the medians."""

    @classmethod
    def of(cls, ranges: Sequence[Range], correlations: object, tables: Document) -> "Doubt":
        checks.listed("ranges", ranges, most=limits.RANGES)
        doubt = cls(tuple(ranges), _checked(correlations, [each.key for each in ranges], tables), tables)
        if np.linalg.eigvalsh(doubt.matrix)[0] <= 0:
            raise InputError("{key} cannot all hold at once; weaken some of them, or delete them.", "correlations")
        return doubt

    @property
    def keys(self) -> list[str]:
        return [each.key for each in self.ranges]

    @cached_property
    def matrix(self) -> Array:
        """The correlations of the scores."""
        matrix = np.eye(len(self.ranges))
        for one, other, value in self.correlations:
            places = self.keys.index(one), self.keys.index(other)
            matrix[places] = matrix[places[::-1]] = value
        return matrix

    def written(self) -> Document:
        """The tables with the ranges in them."""
        tables = with_values(self.tables, [(each.path, each.text()) for each in self.ranges])
        return tables | correlation_tables(self.correlations)

    def with_ranges_in(self, policy: Policy) -> Document:
        """Another policy's table, with the ranges of those of its tasks' terms that are the scenario's."""
        own: Document = {"policy": policy.to_dict()}
        for each in (each for each in self.ranges if each.path[0] == "policy"):
            if each.path[-1] == "detection":  # a policy keeps it as the chance of a miss
                each = Range((*each.path[:-1], "false_negative"), 1 - each.high, 1 - each.median, 1 - each.low)
            value = value_at(own, each.key)
            if isinstance(value, float) and math.isclose(value, each.median):
                own = override(own, {each.key: each.text()})
        return dict(own["policy"])

    def tables_at(self, scores: Array) -> Document:
        pairs = zip(self.ranges, scores.tolist(), strict=True)
        return with_weights_filled(self.tables, [(each.path, float(each.at(score))) for each, score in pairs])

    def at(self, scores: Array, changes: Mapping[str, float] | None = None) -> Draw:
        """The draw with these scores, and with some other keys changed."""
        tables = self.tables_at(scores)
        if changes:
            tables = override(tables, changes)
        try:
            system = schema.system(
                {key: table for key, table in tables.items() if checks.plain(key) not in _NOT_OF_THE_SYSTEM}
            )
            return Draw(scores, system, self._terms(tables))
        except InputError as error:
            values = ", ".join(f"{each.key} = {number(value_at(tables, each.key), 3)}" for each in self.ranges)
            raise InputError(f"the ranges allow {values}, and then {error} Narrow them.") from None

    def _terms(self, tables: Document) -> tuple[tuple[Task, str, Any], ...]:
        places = {each.path[2] for each in self.ranges if each.path[0] == "policy"}
        if not places:
            return ()
        medians, own = self._policy.tasks or (), schema.policy("policy", tables["policy"]).tasks or ()
        return tuple(
            (medians[place], name, getattr(own[place], name))
            for place in sorted(map(int, places))
            for name, median in vars(medians[place]).items()
            if getattr(own[place], name) != median and name not in _CHOICES
        )

    @cached_property
    def _policy(self) -> Policy:
        return schema.policy("policy", self.tables["policy"])

    @cached_property
    def medians(self) -> Draw:
        return self.at(np.zeros(len(self.ranges)))

    def changed(self, changes: Mapping[str, float]) -> "Doubt":
        """The same ranges, in a scenario with some other keys changed."""
        return replace(self, tables=override(self.tables, changes)) if changes else self

    def given(self, place: int, score: float) -> Draw:
        """The likeliest draw in which one number has this score."""
        return self.at(score * self.matrix[place])

    def draws(self, count: int, groups: int = 1) -> tuple[Draw, ...]:
        """About so many quasi-random draws, group after group. They are always the same, so all policies share them."""
        if (count, groups) not in self.memory:
            scores = np.concatenate([_even_scores(count // groups, len(self.ranges), group) for group in range(groups)])
            self.memory[count, groups] = tuple(map(self.at, scores @ np.linalg.cholesky(self.matrix).T))
        return tuple(self.memory[count, groups])

    @cached_property
    def memory(self) -> dict[Any, Any]:
        """The draws that have been made, and what studies have worked out on them."""
        return {}

    def __getstate__(self) -> dict[str, Any]:
        """Workers get the ranges, and not all that has been drawn from them."""
        return {name: vars(self)[name] for name in ("ranges", "correlations", "tables")}


def _even_scores(count: int, dimension: int, seed: int) -> Array:
    from scipy.stats import qmc  # SciPy's statistics are slow to import

    if count > _SMALL_GROUP:
        return np.asarray(special.ndtri(qmc.Sobol(dimension, seed=seed).random(count)))
    pairs = max(count // 2, 2 ** math.ceil(math.log2(dimension)))
    half = special.ndtri(qmc.Sobol(dimension, seed=seed).random(pairs))
    left, _, right = np.linalg.svd(half, full_matrices=False)
    whitened = math.sqrt(pairs) * left @ right
    return np.concatenate([whitened, -whitened])


def with_weights_filled(tables: Document, values: Sequence[tuple[Path, float]]) -> Document:
    """The tables with these values. If some weights of a mixture are among them, its other weights share the rest."""
    tables = with_values(tables, values)
    given = {path for path, _ in values}
    for mixture in {path[:-2] for path in given if path[-1] == "weight"}:
        parts: Any = tables
        for step in mixture:
            parts = parts[step]
        weights = {(*mixture, place, "weight"): part.get("weight") for place, part in enumerate(parts)}
        if not all(isinstance(weight, int | float) for weight in weights.values()):
            continue
        others = {path: weight for path, weight in weights.items() if path not in given}
        room = 1 - sum(weights[path] for path in given & weights.keys())
        if room <= 0 or not sum(others.values()):
            others, room = weights, 1
        tables = with_values(tables, [(path, weight * room / sum(others.values())) for path, weight in others.items()])
    return tables


def correlation_tables(correlations: Sequence[Correlation]) -> Document:
    rows = [{"between": [one, other], "value": value} for one, other, value in correlations]
    return {"correlations": rows} if rows else {}


def _checked(given: object, keys: list[str], tables: Document) -> tuple[Correlation, ...]:
    """Those between two ranges. A number that has since been made plain is not in doubt, so it has none."""
    key_at, found = {tuple(key_path(key)): key for key in keys}, list[Correlation]()
    for index, row in enumerate(checks.listed("correlations", given, least=0, most=limits.RANGES**2)):
        key = f"correlations[{index}]"
        with schema.within(key):
            table = schema.arguments(lambda between, value: None, schema.as_table("it", row))
            pair = [
                checks.text("between", each) for each in checks.listed("between", table["between"], least=2, most=2)
            ]
            if abs(value := checks.real("value", table["value"])) >= 1 or pair[0] == pair[1]:
                raise checks.refuse("value", value, "it must lie strictly between -1 and 1, and be for two keys")
        for absent in (each for each in pair if value_at(tables, each) is None):
            caution = f"{key} has no effect, because the scenario has no {absent}."
            warnings.warn(caution, DelayTimeWarning, stacklevel=2)
        one, other = (key_at.get(tuple(key_path(each))) for each in pair)
        if one and other:
            found.append((one, other, value))
    return tuple(found)
