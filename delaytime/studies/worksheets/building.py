"""From a worksheet's rows to a machine's parts, modes and tasks, with a note of all that is assumed."""

import os
import re
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from delaytime.studies.worksheets.cells import Cells, Row, Value
from delaytime.studies.worksheets.columns import LIVES, places_of, recognised
from delaytime_model import limits
from delaytime_model.records import checked_decimal, read_sheet
from delaytime_model.scenarios import Document, Scenario, is_range
from delaytime_model.support import checks
from delaytime_model.support.errors import InputError, blaming
from delaytime_model.wording import in_a_list

_USUAL_SHAPE = 2
_SHOWN_ERRORS = 10
_NO_TASK = re.compile(r"no(ne| .*)?|nil|rtf|run[ -]to[ -]fail.*|(corrective|reactive|redesign).*", re.IGNORECASE)
_LOOKS = re.compile(
    r"inspect|check|test|monitor|analy|sampl|measur|survey|on.condition|examin|route|round|vibrat|thermogr|ultraso",
    re.IGNORECASE,
)
_REPLACES = re.compile(r"replac|renew|overhaul|discard|restor|change|rebuild|swap", re.IGNORECASE)
_SERVICES = re.compile(r"lubricat|greas|clean|adjust|tighten|top.up|paint|flush", re.IGNORECASE)
_FINDS_FAILURES = re.compile(r"proof|failure.finding|function(al)? test|trip test", re.IGNORECASE)
_CURRENCIES = {"€": "EUR", "£": "GBP"}


class Worksheet(NamedTuple):
    tables: Document
    notes: list[str]
    """How each column was used, and what was assumed."""


@dataclass
class _Visit:
    """The rows that name one inspection at one interval."""

    name: str
    every: Value
    finds: dict[tuple[str, str], Value | None] = field(default_factory=dict)
    costs: list[Value] = field(default_factory=list)


def read_worksheet(
    path: str | os.PathLike[str], columns: Mapping[str, str], sheet: str | None = None, decimal: str | None = None
) -> Worksheet:
    with blaming(path):
        table = read_sheet(
            Path(path), lambda header: recognised(header) + len(set(header) & set(columns.values())), sheet
        )
        checks.whole("the number of rows", len(table.rows), least=1, most=limits.MODES + limits.MACHINE_TASKS)
        builder = _Builder(Cells(table, places_of(table.header, columns), checked_decimal(decimal)))
        errors = list(builder.read_rows())
        if errors:
            more = [f"And {len(errors) - _SHOWN_ERRORS} more."] if len(errors) > _SHOWN_ERRORS else []
            raise InputError("\n".join([*errors[:_SHOWN_ERRORS], *more]))
        tables = {"name": Path(path).stem.replace("_", " "), **builder.tables()}
        Scenario.from_dict(tables)
    return Worksheet(tables, [*table.remarks, *builder.notes()])


class _Builder:
    def __init__(self, cells: Cells) -> None:
        self.cells = cells
        self.parts: dict[str, Document] = {}
        self.modes: dict[tuple[str, str], Document] = {}
        self.shared_costs: Document = {}
        self.visits: dict[tuple[str, Value], _Visit] = {}
        self.replacements: dict[tuple[str, Value], Document] = {}
        self.assumed: dict[str, list[str]] = {}
        """For each assumption, the modes or tasks that it was made for."""

    def assume(self, sentence: str, about: str) -> None:
        self.assumed.setdefault(sentence, []).append(about)

    def read_rows(self) -> Iterator[str]:
        """The errors, so that all can be mended at once."""
        part = ""
        for row in self.cells.rows():
            part = row.text("part") or part  # worksheets name a part only on its first row
            try:
                if not any(row.text(role) for role in self.cells.places if role != "part"):
                    continue
                if not part:
                    raise row.refuse("part", "the first row needs a part")
                self._read(row, self.parts.setdefault(checks.plain(part), {"name": part, "costs": {}}))
            except InputError as error:
                yield str(error)
        for each in (each for each in self.parts.values() if "count" in self.cells.places and "count" not in each):
            self.assume("With no count, a part has one copy", each["name"])
        for each in (each for each in self.parts.values() if "preventive" not in each["costs"]):
            yield f'"{each["name"]}" has nothing under "{self.cells.heading("planned_cost")}".'
        if self.cells.units and self.cells.without_unit:
            yield f"{self.cells.without_unit} has no unit, and other times have; add one there, or to the heading."
        if len(currencies := {_CURRENCIES.get(each, each) for each in self.cells.currencies}) > 1:
            yield f"the costs are in {in_a_list(sorted(currencies))}; put them all in one currency."

    def _read(self, row: Row, part: Document) -> None:
        for holder, entry, role, value in (
            (part, "count", "count", row.plain("count")),
            (part, "needed", "needed", row.plain("needed")),
            (part["costs"], "preventive", "planned_cost", row.money("planned_cost")),
            (part["costs"], "opportunity", "opportunity_cost", row.money("opportunity_cost")),
            (self.shared_costs, "setup", "setup_cost", row.money("setup_cost")),
            (self.shared_costs, "downtime", "downtime_cost", row.rate("downtime_cost")),
        ):
            if value is not None and holder.setdefault(entry, value) != value:
                whole = "machine" if holder is self.shared_costs else "part; to keep them apart, make each mode a part"
                raise row.refuse(role, f"an earlier row has {holder[entry]}, and there is one for the whole {whole}")
        name = row.text("mode") or part["name"]
        key = (checks.plain(part["name"]), checks.plain(name))
        if key not in self.modes:
            self.modes[key] = self._mode(row, name)
        elif any(row.text(role) for role in LIVES) and self._mode(row, name) != self.modes[key]:
            raise row.refuse("mode", "an earlier row gives this mode another life, P-F interval or cost")
        self._task(row, part, key)

    def _mode(self, row: Row, name: str) -> Document:
        mode: Document = {
            "name": name,
            "defect": self._defect(row, name),
            "costs": {"failure": row.money("failure_cost")},
        }
        if mode["costs"]["failure"] is None:
            raise row.refuse("failure_cost", "every mode needs the cost of its failure")
        is_sudden = row.text("delay").lower() in ("none", "sudden", "no warning")
        if warning := None if is_sudden else row.time("delay", may_be_zero=True):
            mode["delay"] = {"distribution": "weibull", "mean": warning, "shape": _USUAL_SHAPE}
            self.assume(f"A P-F interval is the mean of a Weibull with shape {_USUAL_SHAPE}", "")
        else:
            mode["delay"] = {"distribution": "fixed", "value": 0}
            self.assume("With no P-F interval, a failure gives no warning", name)
        is_hidden = row.is_hidden()
        if is_hidden is None and _FINDS_FAILURES.search(row.text("task")):
            is_hidden = True
            self.assume("A failure that is tested for is hidden", name)
        return mode | ({"hidden_failure": True} if is_hidden else {})

    def _defect(self, row: Row, name: str) -> Document:
        given = [role for role in LIVES if row.text(role)]
        if len(given) != 1:
            role = given[-1] if given else next(role for role in LIVES if role in self.cells.places)
            raise row.refuse(role, "every mode needs one life: a mean, a characteristic life or a failure rate")
        self.assume("A life is the time until a defect can first be found; the P-F interval follows it", "")
        (role,), shape = given, row.plain("shape")
        if role == "rate" and shape not in (None, 1):
            raise row.refuse("shape", "a constant failure rate has the shape 1; give a life instead")
        if role == "rate":
            return {"distribution": "exponential", "rate": row.rate(role)}
        if shape == 1 or (shape is None and role == "mtbf"):
            if shape is None:
                self.assume("With an MTBF and no shape, defects come at random, whatever the age", name)
            return {"distribution": "exponential", "mean": row.time(role)}
        if shape is None:
            self.assume(f"With no shape, a life is a Weibull with shape {_USUAL_SHAPE}, which is mild wear", name)
        size = "scale" if role == "scale" else "mean"
        return {"distribution": "weibull", size: row.time(role), "shape": shape or _USUAL_SHAPE}

    def _task(self, row: Row, part: Document, key: tuple[str, str]) -> None:
        words = row.text("task")
        if _NO_TASK.fullmatch(words) or not (words or row.text("interval")):
            return
        kinds = [(found.start(), kind) for kind in (_LOOKS, _REPLACES, _SERVICES) if (found := kind.search(words))]
        kind = min(kinds, key=lambda each: each[0])[1] if kinds else _LOOKS
        if kind is _SERVICES and not _LOOKS.search(words):
            self.assume("Servicing is left out with its cost, and the lives are taken to include its effect", words)
            return
        every, cost = row.time("interval"), row.money("task_cost")
        if every is None or is_range(every):
            raise row.refuse("interval", f'"{words}" needs one interval, which is what you do today')
        if kind is _REPLACES:
            self.assume("A replacement is by age, and renews the whole part", words)
            task = {"do": "replace", "parts": [part["name"]], "at": [every], **({"cost": cost} if cost else {})}
            self.replacements.setdefault((key[0], every), task)
            return
        if not kinds and words:
            self.assume("A task that does not say what it is, is an inspection", words)
        visit = self.visits.setdefault((checks.plain(words), every), _Visit(words or "inspection", every))
        visit.finds[key] = row.chance("detection")
        visit.costs += [] if cost is None else [cost]

    def tables(self) -> Document:
        names = self._names()
        parts = []
        for key, part in self.parts.items():
            modes = [mode | {"name": names[each]} for each, mode in self.modes.items() if each[0] == key]
            if len(modes) == 1 and modes[0]["name"] == part["name"]:
                parts.append(part | modes[0] | {"costs": part["costs"] | modes[0]["costs"]})
            else:
                parts.append(part | {"modes": modes})
        tasks = [*self.replacements.values(), *(self._inspection(each, names) for each in self.visits.values())]
        found = {
            "warning": "some inspections have no cost. Put it in, then delete the key named warning."
            * any(not each.costs for each in self.visits.values()),
            "time_unit": "".join(unit for unit, _ in self.cells.units.most_common(1)),
            "currency": "".join({_CURRENCIES.get(each, each) for each in self.cells.currencies}),
            "costs": self.shared_costs,
            "parts": parts,
            "policy": {"tasks": tasks} if tasks else {},
        }
        return {key: value for key, value in found.items() if value}

    def _names(self) -> dict[tuple[str, str], str]:
        """A mode whose name is not its own alone gets its part's in front."""
        uses = Counter([*self.parts, *(mode for _, mode in self.modes)])
        modes_of, names = Counter(part for part, _ in self.modes), {}
        for (part, key), mode in self.modes.items():
            names[part, key], own = mode["name"], self.parts[part]["name"]
            if uses[key] > 1 and not (key == part and modes_of[part] == 1):
                names[part, key] = f"{own} {'failure' if key == part else mode['name']}"
        return names

    def _inspection(self, visit: _Visit, names: Mapping[tuple[str, str], str]) -> Document:
        self.assume("Rows with the same inspection and interval are one round, by the plant's calendar", "")
        if None in visit.finds.values():
            self.assume("With no detection, an inspection finds every defect", visit.name)
        task: Document = {"do": "inspect", "every": visit.every, "clock": "plant", "cost": self._cost(visit)}
        task["finds"] = {names[key]: "100%" if chance is None else chance for key, chance in visit.finds.items()}
        hidden = {chance or "100%" for key, chance in visit.finds.items() if self.modes[key].get("hidden_failure")}
        if len(hidden) > 1 or any(map(is_range, hidden)):
            raise InputError(f'"{visit.name}" needs one plain chance of detection for all its hidden failures.')
        for chance in hidden - {"100%"}:
            task["false_negative_failed"] = f"{100 - float(str(chance).removesuffix('%')):.10g}%"
        sudden = [key for key in visit.finds if "value" in self.modes[key]["delay"]]
        task["finds"] |= {names[key]: "100%" for key in sudden}
        for key in (key for key in sudden if not self.modes[key].get("hidden_failure")):
            self.assume("An inspection cannot prevent a failure that gives no warning", names[key])
        return task

    def _cost(self, visit: _Visit) -> Value:
        if len(set(visit.costs)) > 1:
            if any(map(is_range, visit.costs)):
                raise InputError(f'"{visit.name}" has different costs, with a range; give the round one cost.')
            self.assume("Where the rows of a round have different costs, they are added", visit.name)
            return sum(map(float, visit.costs))
        if len(visit.costs) > 1:
            self.assume("Where the rows of a round have the same cost, it is paid once", visit.name)
        return visit.costs[0] if visit.costs else 0

    def notes(self) -> Iterator[str]:
        header, places = self.cells.sheet.header, self.cells.places
        yield f"Read {len(self.modes)} failure modes of {len(self.parts)} parts ({self.cells.sheet.description})."
        by_place = sorted(places, key=places.__getitem__)
        yield "Used " + ", ".join(f'"{header[places[role]]}" as {role.replace("_", " ")}' for role in by_place) + "."
        if unused := [f'"{name}"' for place, name in enumerate(header) if name and place not in places.values()]:
            yield f"Not used: {', '.join(unused)}. To use one, give --column ROLE=HEADING."
        for sentence, about in self.assumed.items():
            named = list(dict.fromkeys(filter(None, about)))
            yield f"{sentence}: {in_a_list(named)}." if named else f"{sentence}."
        lacking = [
            "shutdowns ([opportunities])",
            *(f"costs.{key}" for key in ("setup", "downtime") if key not in self.shared_costs),
        ]
        yield f"The worksheet gives no {in_a_list(lacking)}; add any that the machine has."
