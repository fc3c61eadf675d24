"""Case 1 as a competent user would write it without delaytime. Never make these slower."""

import random
from collections.abc import Generator
from math import exp
from typing import Any

import numpy as np
import simpy
from scipy.integrate import dblquad, quad, tplquad

P, BETA_1, ETA_1, BETA_2, ETA_2, LAMBDA, MU = 0.1, 2.5, 0.8, 5.0, 3.6, 1.0, 2.0
C_I, C_O, C_R, C_F = 0.03, 0.5, 1.0, 5.0
K, DELTA, S, T = 2, 0.61, 1.86, 3.28

Process = Generator[simpy.Event, Any, None]


def f_x(x: float) -> float:
    weak = BETA_1 / ETA_1 * (x / ETA_1) ** (BETA_1 - 1) * exp(-((x / ETA_1) ** BETA_1))
    strong = BETA_2 / ETA_2 * (x / ETA_2) ** (BETA_2 - 1) * exp(-((x / ETA_2) ** BETA_2))
    return float(P * weak + (1 - P) * strong)


def r_x(x: float) -> float:
    return P * exp(-((x / ETA_1) ** BETA_1)) + (1 - P) * exp(-((x / ETA_2) ** BETA_2))


def f_h(h: float) -> float:
    return LAMBDA * exp(-LAMBDA * h)


def r_h(h: float) -> float:
    return exp(-LAMBDA * h)


def nested_quadrature() -> float:
    """Section 3.1 as printed, on scalar quad, dblquad and tplquad at their default tolerances."""
    wear, taken = K * DELTA, 1 - exp(-MU * (T - S))
    regions = ((wear, S, lambda x: S - x), (S, T, lambda x: 0))

    def late(g: Any) -> float:
        return float(sum(dblquad(g, a, b, low, lambda x: T - x)[0] for a, b, low in regions))

    def z_term(z: float) -> float:
        return (z + S) * MU * exp(-MU * z)

    cost = length = 0.0
    for i in range(1, K + 1):
        start, end = (i - 1) * DELTA, i * DELTA
        found = quad(lambda x, end=end: r_h(end - x) * f_x(x), start, end)[0]
        failed = quad(lambda x, end=end: (1 - r_h(end - x)) * f_x(x), start, end)[0]
        cost += (C_R + i * C_I) * found + (C_F + (i - 1) * C_I) * failed
        length += end * found
        length += dblquad(lambda h, x: (x + h) * f_h(h) * f_x(x), start, end, 0, lambda x, end=end: end - x)[0]
    alive = quad(lambda x: r_h(T - x) * f_x(x), wear, T)[0] + r_x(T)
    p_f = quad(lambda x: (1 - r_h(S - x)) * f_x(x), wear, S)[0]
    p_f += late(lambda h, x: exp(-MU * (x + h - S)) * f_h(h) * f_x(x))
    p_o = late(lambda h, x: (1 - exp(-MU * (x + h - S))) * f_h(h) * f_x(x)) + taken * alive
    p_r = (1 - taken) * alive
    cost += (C_F + K * C_I) * p_f + (C_O + K * C_I) * p_o + (C_R + K * C_I) * p_r
    length += dblquad(lambda h, x: (x + h) * f_h(h) * f_x(x), wear, S, 0, lambda x: S - x)[0]
    length += late(lambda h, x: (x + h) * exp(-MU * (x + h - S)) * f_h(h) * f_x(x))
    for a, b, low in regions:
        length += tplquad(
            lambda z, h, x: z_term(z) * f_h(h) * f_x(x), a, b, low, lambda x: T - x, 0, lambda x, h: x + h - S
        )[0]
    length += quad(z_term, 0, T - S)[0] * alive + T * p_r
    return float(cost / length)


class PlainModel:
    """Degradation, schedule, opportunity and socket processes on `random`, summing only cost."""

    def __init__(self, seed: int) -> None:
        self.env, self.random = simpy.Environment(), random.Random(seed)
        self.cost, self.born, self.defective = 0.0, 0.0, False
        self.renewal = self.env.event()

    def renew(self, renewal: simpy.Event, cost: float) -> None:
        if not renewal.triggered:
            renewal.succeed(cost)

    def degradation(self, renewal: simpy.Event) -> Process:
        eta, beta = (ETA_1, BETA_1) if self.random.random() < P else (ETA_2, BETA_2)
        yield self.env.timeout(self.random.weibullvariate(eta, beta))
        if not renewal.triggered:
            self.defective = True
            yield self.env.timeout(self.random.expovariate(LAMBDA))
            self.renew(renewal, C_F)

    def schedule(self, renewal: simpy.Event) -> Process:
        for _ in range(K):
            yield self.env.timeout(DELTA)
            if renewal.triggered:
                return
            self.cost += C_I
            if self.defective:
                self.renew(renewal, C_R)
                return
        yield self.env.timeout(T - K * DELTA)
        self.renew(renewal, C_R)

    def opportunities(self) -> Process:
        while True:
            yield self.env.timeout(self.random.expovariate(MU))
            if self.env.now - self.born >= S:
                self.renew(self.renewal, C_O)

    def socket(self, cycles: int) -> Process:
        for _ in range(cycles):
            self.renewal, self.born, self.defective = self.env.event(), self.env.now, False
            self.env.process(self.degradation(self.renewal))
            self.env.process(self.schedule(self.renewal))
            replacement = yield self.renewal
            self.cost += replacement


def plain_simpy(cycles: int, seed: int = 1) -> float:
    model = PlainModel(seed)
    model.env.process(model.opportunities())
    model.env.run(until=model.env.process(model.socket(cycles)))
    return model.cost / model.env.now


def bare_draws(cycles: int, block: int = 2**15) -> None:
    """One uniform, one Weibull and two exponentials a cycle."""
    rng = np.random.default_rng(1)
    for start in range(0, cycles, block):
        size = min(block, cycles - start)
        rng.random(size)
        rng.weibull(BETA_2, size)
        rng.standard_exponential(size)
        rng.standard_exponential(size)
