"""The names of the built-in alternatives, as clauses that follow "if"."""

import re

_STAGES = {"defect": "the time to a defect", "delay": "the P-F interval", "severe": "the severe stage"}
_COSTS = {
    "inspection": "an inspection",
    "opportunity": "a replacement at a shutdown",
    "failure": "a failure",
    "defective": "running with a defect",
    "severe": "running with a severe defect",
    "downtime": "downtime",
}
_LONGER, _SHORTER = ("longer", "shorter"), ("shorter", "longer")
_MEANINGS = {
    **dict.fromkeys(("scale", "mean", "median", "value", "mu", "low", "high", "location"), _LONGER),
    **dict.fromkeys(("cv", "sigma"), ("less predictable", "more predictable")),
    "shape": ("more predictable", "less predictable"),
    "rate": _SHORTER,
}
"""What a rise, and a fall, in each parameter does to a time."""
_PLAIN = {
    r"(defect|delay|severe): (?:one )?([\w -]+?) parts": "{stage} is {1} in each sub-population",
    r"(defect|delay|severe): (?:one )?(Weibull|gamma|lognormal|log-logistic|inverse Gaussian)": "{stage} is {1}",
    r"(delay): (less|more) variable.*": "{stage} is much {1} variable",
    r"inspection: (.*\d%) false positives": "{0} of inspections give a false alarm",
    r"inspection: (.*\d%) false negatives": "inspections miss {0} of defects",
    r"inspection: (.*\d%) of failures missed": "inspections miss {0} of failures",
    r"inspection: (.*\d%) skipped": "{0} of inspections are skipped",
    r"costs: (\S+) per time defective": "running with a defect costs {0} per unit of time",
    r"rank correlation \+.*": "early defects also fail sooner",
    r"rank correlation -.*": "late defects fail sooner",
    r"opportunities: Poisson": "shutdowns come at random",
    r"opportunities: calendar": "shutdowns come at fixed intervals",
    r"opportunities: in bursts.*": "shutdowns come in bursts",
    r"opportunities: a line of 3.*": "shutdowns come from three parts that wear out",
    r"opportunities: rate \+(\d+%)": "shutdowns are {0} more frequent",
    r"opportunities: rate −(\d+%)": "shutdowns are {0} less frequent",
}


def in_plain_words(name: str) -> str:
    """A name that is not one of ours stays as it is."""
    for pattern, words in _PLAIN.items():
        if found := re.fullmatch(pattern, name):
            return words.format(*found.groups(), stage=_STAGES.get(name.partition(":")[0]))
    if (found := re.fullmatch(r"costs: (\w+) ([+−])(\d+%)", name)) and found[1] in _COSTS:
        return f"{_COSTS[found[1]]} costs {found[3]} {'more' if found[2] == '+' else 'less'}"
    found = re.fullmatch(r"(defect|delay|severe): (?:(part|cause) (\d+) )?(\w+) ([+−])(\d+%)", name)
    if not found:
        return name
    stage, group, place, parameter, sign, size = found.groups()
    group = f"{'sub-population' if group == 'part' else group} {place}" if group else ""
    if parameter == "weight":
        return f"{group} of {_STAGES[stage]} is {size} {'larger' if sign == '+' else 'smaller'}"
    if parameter not in _MEANINGS:
        return name
    change = _MEANINGS[parameter][sign != "+"]
    subject = f"{_STAGES[stage]} ({group})" if group else _STAGES[stage]
    return f"{subject} is {size} {change}" if change in _LONGER else f"{subject} is {change}"
