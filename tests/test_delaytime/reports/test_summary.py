"""Every sentence of the first sheet is true, for the gallery and for random scenarios, with and without a target."""

import html
import math
import random
import re
from dataclasses import replace

import pytest

import delaytime as dt
from delaytime.reports.page import render
from delaytime.reports.summary import Summary
from delaytime.studies.stress_tests import alternatives
from delaytime_model.scenarios import gallery
from delaytime_model.support import units

ALTERNATIVES_TRIED = 5
NUMBER = r"-?\d[\d,]*(?:\.\d+)?(?:e[-+]\d+)?"
JARGON = re.compile(r"seed|engine|compiled|simpy|--\w|\[\w+\]|\w\.\w+_\w|costs\.|delete|\bnan\b|\binf\b|[Α-ω]", re.I)


def random_scenario(seed):
    """Lives of months or decades, cheap or dear failures, and today's plan far from the best or close to it."""
    draw = random.Random(seed)

    def between(low, high):
        return math.exp(draw.uniform(math.log(low), math.log(high)))

    life, price, is_hidden = between(3, 300), between(0.01, 1e5), seed % 3 == 2
    document = {
        "time_unit": draw.choice(["month", "year", "week", ""]),
        "currency": draw.choice(["EUR", ""]),
        "hidden_failure": is_hidden,
        "defect": {"distribution": "weibull", "shape": between(1.2, 5), "scale": life},
        "delay": {"distribution": "exponential", "mean": life * between(0.03, 0.5)},
        "inspection": {"false_negative": draw.choice([0, 0.2])},
        "costs": {"inspection": price * between(0.003, 0.3), "preventive": price, "failure": price * between(1, 30)},
        "policy": {"inspections": draw.choice([3, 40]), "interval": life * between(0.05, 0.5)},
    }
    if is_hidden:
        document["costs"]["downtime"] = price / life * between(3, 100)
        document["policy"]["age_limit"] = 2 * life
    return dt.Scenario.from_dict(document)


SCENARIOS = {name: dt.load_scenario(f"gallery:{name}") for name in gallery.names()}
SCENARIOS |= {f"random {seed}": random_scenario(seed) for seed in range(8)}


@pytest.mark.parametrize("name", SCENARIOS)
def test_every_alternative_changes_the_model_and_has_its_own_label(name):
    system, policy = SCENARIOS[name].system, SCENARIOS[name].policy
    found, _ = alternatives.built_in(system, policy, SCENARIOS[name].time_unit)
    models = [(each.system, each.adjust(policy) if each.adjust else policy) for each in found]
    assert len({(system, policy), *models}) == 1 + len(found)
    assert len({each.name for each in found}) == len({each.words for each in found}) == len(found)


@pytest.fixture
def few_alternatives(monkeypatch):
    """Each costs a search, so a report here tries a seeded sample of them."""
    every_one = alternatives.built_in

    def sample(*arguments):
        found, notes = every_one(*arguments)
        return random.Random(len(found)).sample(found, ALTERNATIVES_TRIED), notes

    monkeypatch.setattr(alternatives, "built_in", sample)


@pytest.mark.slow
@pytest.mark.usefixtures("few_alternatives")
@pytest.mark.parametrize("has_target", [False, True])
@pytest.mark.parametrize("name", SCENARIOS)
def test_the_sheet_says_what_the_results_say(name, has_target):
    scenario = SCENARIOS[name]
    result = dt.report(scenario, free=free_keys(name), require=target(scenario) if has_target else (), fleet=7, seed=1)
    summary = Summary(result)
    scale = 7 * (units.years_in(scenario.time_unit) or 1)
    saving, first_period, risk = summary.cards()
    check_saving(saving, scale * result.current.cost_rate, scale * result.recommended.cost_rate)
    check_first_period(first_period, result.current_budget.periods[0].cost, result.budget.periods[0].cost)
    check_risk(risk, result, scale)
    check_stress(summary.assumption(), result.stress, scale)
    check_targets(list(summary.targets()), result, has_target)
    sheet = re.search(r'id="decision">(.*?)class="sheet"', render(replace(result, curves=())), re.DOTALL)[1]
    assert JARGON.findall(html.unescape(re.sub(r"<[^>]*>", " ", sheet))) == []


def free_keys(name):
    """A search over all the numbers of these tables takes minutes, and the sheet's truth does not rest on it."""
    if name not in ("pump_route", "remote"):
        return None
    every = SCENARIOS[name].policy.tasks[0].every
    return {"policy.tasks[0].every": (every / 4, 2 * every)}


def target(scenario):
    """One that today's plan misses."""
    today = dt.evaluate(scenario, seed=1)
    if today.is_protective:
        return f"pfd<={0.9 * today.pfd:.3g}"
    if today.failure_rate * today.cycle_length < 1e-4:  # too rare for a simulated search to see
        return f"cycle_length>={1.1 * today.cycle_length:.3g}"
    return f"failure_rate<={0.8 * today.failure_rate:.3g}"


def numbers(text):
    return [float(each.replace(",", "")) for each in re.findall(NUMBER, text.replace("fleet of 7", ""))]


def to_digits(digits, value):
    return pytest.approx(value, rel=0.5001 * 10 ** (1 - digits))


def check_saving(card, now, then):
    if card.headline.startswith("No saving"):
        assert numbers(card.detail) == [to_digits(3, then)]
        assert then == pytest.approx(now, rel=0.01)
        return
    assert card.headline.startswith("Saves" if then < now else "Costs an extra")
    assert card.headline.endswith("in the long run")
    assert (" falls " if then < now else " rises ") in card.detail
    assert numbers(card.headline) == [to_digits(3, abs(now - then))]
    *share, before, after = numbers(card.detail)
    assert (before, after) == (to_digits(3, now), to_digits(3, then))
    assert (after < before) == (then < now) and after != before
    assert share in ([], [to_digits(2, 100 * abs(then / now - 1))])


def check_first_period(card, now, then):
    rounding = 0.01 * max(now, then)
    assert numbers(card.detail)[0] == pytest.approx(then, abs=rounding)
    if "about the same" not in card.headline:
        assert card.headline.startswith("Saves") == (then < now) == (" more " not in card.headline)
        after, before = numbers(card.detail)
        assert before == pytest.approx(now, abs=rounding)
        assert numbers(card.headline)[0] == pytest.approx(abs(before - after))


def check_risk(card, result, scale):
    if result.recommended.is_protective:
        now, then = result.current.pfd, result.recommended.pfd
        quoted, said, words = numbers(card.headline), card.headline, ("falls", "rises")
        band = min(math.ceil(-math.log10(then)) - 1, 4)
        assert (f"SIL {band} band" if band else "too high") in card.detail
    else:
        now, then = scale * result.current.failure_rate, scale * result.recommended.failure_rate
        quoted, said, words = [*numbers(card.detail), *numbers(card.headline)], card.detail, ("down", "up")
    if "about" in said:
        assert (quoted, then) == ([to_digits(2, then)], pytest.approx(now, rel=0.021))
    else:
        assert quoted == [to_digits(2, now), to_digits(2, then)]
        assert f" {words[then > now]} from" in said


def check_stress(text, stress, scale):
    others = [row for row in stress.rows if row is not stress.assumed]
    assert len({row.label for row in stress.rows}) == len(stress.rows)
    figures = [(row.cost_rate, row.failure_rate, row.best_cost_rate, row.requirements) for row in stress.rows]
    assert figures.count(figures[stress.rows.index(stress.assumed)]) == 1
    assert all(row.regret >= 0 or row.worst_miss for row in stress.rows)
    if "would miss the target" in text:
        worst = max((row for row in others if row.worst_miss), key=lambda row: row.worst_miss.load)
        assert f"If {worst.label}," in text
        assert numbers(text.partition("would be")[2])[0] == to_digits(3, worst.worst_miss.reached)
    elif "would cost" in text:
        worst = max(others, key=lambda row: row.regret)
        size, extra = numbers(text.partition("would cost")[2])[:2]
        assert f"If {worst.label}," in text
        assert size in (pytest.approx(100 * worst.regret, abs=0.501), to_digits(2, 1 + worst.regret))
        assert extra == to_digits(3, scale * (worst.cost_rate - worst.best_cost_rate))
    elif others:
        assert numbers(text)[:2] == [len(others), pytest.approx(100 * max(r.regret for r in stress.rows), abs=0.0501)]


def check_targets(sentences, result, has_target):
    assert len(sentences) == len(result.requirements) == has_target
    for sentence, now, then in zip(sentences, result.current_requirements, result.requirements, strict=True):
        assert re.search("misses the target.*This plan meets the target", sentence)
        assert numbers(sentence) == [to_digits(6, then.bound), to_digits(3, now.reached), to_digits(3, then.reached)]
        assert then.reached == getattr(result.recommended, then.figure)
        assert (then.reached / then.bound if then.at_most else then.bound / then.reached) <= 1 + 1e-8
        for rival in result.comparison.policies:
            assert rival.requirements[0].load <= (1 + 1e-8 if result.comparison.method == "formulas" else 1.1)
