"""The equations of Cavalcante, Lopes & Scarf (2018), sections 3.1 and 3.2, term by term as printed.

They run on scalar nested quadrature and are slow. They are here to be read beside the paper, and
share no code with `evaluate`, so each checks the other. The names are the paper's symbols; X and H
must have densities, and every age must be finite.

The printed E{U₂} is wrong; `policy2` gives it corrected, or as printed on request.
"""

from collections.abc import Callable
from dataclasses import dataclass
from math import exp, inf, isclose

from scipy.integrate import quad

from analytic.cost_rate import measure
from analytic.coverage import PAPER_EQUATIONS
from delaytime_model.description import describe, require_cost_rate
from delaytime_model.outcomes import TIE
from delaytime_model.performance import label
from delaytime_model.policy import Policy
from delaytime_model.support.errors import NotApplicableError
from delaytime_model.support.results import Result, View, number
from delaytime_model.system import System

Function = Callable[[float], float]


@dataclass(frozen=True, kw_only=True, repr=False)
class PaperValue(Result):
    """E{U}, E{V} and their ratio."""

    cost_rate: float
    cycle_cost: float
    cycle_length: float

    def view(self) -> View:
        rows = [(label(name), number(value)) for name, value in vars(self).items()]
        return View("The paper's equations", ("quantity", "value"), rows)


def integral(f: Function, a: float, b: float) -> float:
    return float(quad(f, a, b, epsabs=0, epsrel=1e-10, limit=100)[0]) if b > a else 0.0


class _Notation:
    """Table 1."""

    def __init__(self, system: System, policy: Policy) -> None:
        model = describe(system, policy)
        PAPER_EQUATIONS.require(model)
        require_cost_rate(model, long_run=False)
        system, policy, _ = model.paper_form
        if any(measure(part).atoms.size for part in (system.defect, system.delay)):
            raise NotApplicableError("the paper's equations need densities, and defect or delay has atoms.")
        if policy.inspection_ages or inf in (policy.inspections, policy.age_limit):
            raise NotApplicableError("the paper's equations need periodic inspection, with K and T finite.")
        self.X, self.H, costs = system.defect, system.delay, system.costs
        self.costs = (costs.inspection or 0.0, costs.opportunity or 0.0, costs.preventive, costs.failure)
        self.mu, self.K, self.Delta = system.opportunity_rate, int(policy.inspections), policy.interval or 0.0
        self.S, self.T = min(policy.opportunity_age, policy.age_limit), policy.age_limit

    def F_H(self, h: float) -> float:
        return float(self.H.cdf(h))

    def Fbar_H(self, h: float) -> float:
        return float(self.H.sf(h))

    def Fbar_X(self, x: float) -> float:
        return float(self.X.sf(x))

    def dF_X(self, a: float, b: float, g: Function) -> float:
        """∫ₐᵇ g(x) f_X(x) dx"""
        return integral(lambda x: g(x) * float(self.X.pdf(x)), a, b)

    def dF_H(self, a: float, b: float, g: Function) -> float:
        """∫ₐᵇ g(h) f_H(h) dh"""
        return integral(lambda h: g(h) * float(self.H.pdf(h)), a, b)

    def Z(self, b: float) -> float:
        """∫₀ᵇ (z + S) μ exp(−μz) dz"""
        return integral(lambda z: (z + self.S) * self.mu * exp(-self.mu * z), 0, b)

    def interval(self, i: int, g: Callable[[int, float], float]) -> float:
        """∫ g(i, x) f_X(x) dx over the i-th inspection interval"""
        return self.dF_X((i - 1) * self.Delta, i * self.Delta, lambda x: g(i, x))


def policy1(system: System, policy: Policy) -> PaperValue:
    """Section 3.1, which needs KΔ ≤ S ≤ T."""
    n = _Notation(system, policy)
    K, Delta, S, T, mu, (C_I, C_O, C_R, C_F) = n.K, n.Delta, n.S, n.T, n.mu, n.costs
    dF_X, dF_H, F_H, Fbar_H, Fbar_X, Z = n.dF_X, n.dF_H, n.F_H, n.Fbar_H, n.Fbar_X, n.Z
    if K * Delta > S * (1 + TIE):
        raise NotApplicableError("section 3.1 needs the last inspection to come no later than S and T.")
    inspections = range(1, K + 1)

    def after_S(g: Function, at_T: float) -> float:
        """The pair of integrals, for a defect before S and one after it, that recurs in this section."""
        return dF_X(K * Delta, S, lambda x: dF_H(S - x, T - x, lambda h: g(x + h)) + at_T * Fbar_H(T - x)) + dF_X(
            S, T, lambda x: dF_H(0, T - x, lambda h: g(x + h)) + at_T * Fbar_H(T - x)
        )

    P_D = {i: n.interval(i, lambda i, x: Fbar_H(i * Delta - x)) for i in inspections}
    P_F = {i: n.interval(i, lambda i, x: F_H(i * Delta - x)) for i in inspections}
    P_F[K + 1] = dF_X(K * Delta, S, lambda x: F_H(S - x)) + after_S(lambda t: exp(-mu * (t - S)), 0)
    taken = 1 - exp(-mu * (T - S))
    P_O = after_S(lambda t: 1 - exp(-mu * (t - S)), taken) + taken * Fbar_X(T)
    P_R = exp(-mu * (T - S)) * (dF_X(K * Delta, T, lambda x: Fbar_H(T - x)) + Fbar_X(T))

    U = (
        sum((C_R + i * C_I) * P_D[i] + (C_F + (i - 1) * C_I) * P_F[i] for i in inspections)
        + (C_F + K * C_I) * P_F[K + 1]
        + (C_O + K * C_I) * P_O
        + (C_R + K * C_I) * P_R
    )
    V = (
        sum(i * Delta * P_D[i] for i in inspections)
        + sum(n.interval(i, lambda i, x: dF_H(0, i * Delta - x, lambda h: x + h)) for i in inspections)
        + dF_X(K * Delta, S, lambda x: dF_H(0, S - x, lambda h: x + h))
        + after_S(lambda t: t * exp(-mu * (t - S)), 0)
        + after_S(lambda t: Z(t - S), Z(T - S))
        + Fbar_X(T) * Z(T - S)
        + T * P_R
    )
    return PaperValue(cost_rate=U / V, cycle_cost=U, cycle_length=V)


def policy2(system: System, policy: Policy, *, as_printed: bool = False) -> PaperValue:
    """Section 3.2, which needs S = MΔ and T = KΔ. `as_printed` keeps the two slips in E{U₂}."""
    n = _Notation(system, policy)
    K, Delta, mu, (C_I, C_O, C_R, C_F) = n.K, n.Delta, n.mu, n.costs
    dF_H, F_H, Fbar_H, Fbar_X, Z = n.dF_H, n.F_H, n.Fbar_H, n.Fbar_X, n.Z
    M = round(n.S / Delta) if K else 0
    if not (K and isclose(K * Delta, n.T, rel_tol=TIE) and isclose(M * Delta, n.S, rel_tol=TIE)):
        raise NotApplicableError("section 3.2 needs S and T to fall on inspections, T on the last.")
    early, late = range(1, M + 1), range(M + 1, K + 1)

    def U_early(i: int, x: float) -> float:
        return (C_R + i * C_I) * Fbar_H(i * Delta - x) + (C_F + (i - 1) * C_I) * F_H(i * Delta - x)

    def U_late(i: int, x: float) -> float:
        found = (C_R + i * C_I) * Fbar_H(i * Delta - x) * exp(-mu * (i - M) * Delta)
        failed = (C_F + (i - 1) * C_I) * dF_H(0, i * Delta - x, lambda h: exp(-mu * (x + h - M * Delta)))
        # First slip: the wait for an opportunity starts when the interval opens, not when it closes.
        opened = i * Delta if as_printed else (i - 1) * Delta
        before_failure = dF_H(0, i * Delta - x, lambda h: 1 - exp(-mu * (x + h - opened)))
        before_inspection = Fbar_H(i * Delta - x) * (1 - exp(-mu * Delta))
        taken = (C_O + (i - 1) * C_I) * exp(-mu * (i - 1 - M) * Delta) * (before_failure + before_inspection)
        return found + failed + taken

    def U_good(i: int) -> float:
        # Second slip: the component need only be good to the end of this interval, not until KΔ.
        good = Fbar_X((K if as_printed else i) * Delta)
        return (C_O + (i - 1) * C_I) * good * exp(-mu * (i - 1 - M) * Delta) * (1 - exp(-mu * Delta))

    def V_early(i: int, x: float) -> float:
        return i * Delta * Fbar_H(i * Delta - x) + dF_H(0, i * Delta - x, lambda h: x + h)

    def V_late(i: int, x: float) -> float:
        return (
            i * Delta * Fbar_H(i * Delta - x) * exp(-mu * (i - M) * Delta)
            + dF_H(0, i * Delta - x, lambda h: (x + h) * exp(-mu * (x + h - M * Delta)))
            + dF_H(0, i * Delta - x, lambda h: Z(x + h - M * Delta))
            + Fbar_H(i * Delta - x) * Z((i - M) * Delta)
        )

    U = (
        sum(n.interval(i, U_early) for i in early)
        + sum(n.interval(i, U_late) + U_good(i) for i in late)
        + (C_R + K * C_I) * Fbar_X(K * Delta) * exp(-mu * (K - M) * Delta)
    )
    V = (
        sum(n.interval(i, V_early) for i in early)
        + sum(n.interval(i, V_late) for i in late)
        + Fbar_X(K * Delta) * (K * Delta * exp(-mu * (K - M) * Delta) + Z((K - M) * Delta))
    )
    return PaperValue(cost_rate=U / V, cycle_cost=U, cycle_length=V)
