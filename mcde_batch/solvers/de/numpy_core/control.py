"""Where each trial's F and CR come from, and what is learnt from the trials that win."""

import numpy as np
from numpy.typing import NDArray

from mcde_batch.solvers.de import draws
from mcde_batch.solvers.de.draws import Bits, below, between, draw
from mcde_batch.solvers.de.quantiles import CAUCHY, ENTRIES, NORMAL, quantiles
from mcde_batch.solvers.de.settings import (
    FIXED,
    JADE,
    JDE,
    JDE_FIRST_CR,
    JDE_FIRST_F,
    LSHADE,
    ONE,
    TENTH,
    TERMINAL,
    Settings,
)

Factors = NDArray[np.float32]
Rates = NDArray[np.int64]  # out of ONE


class Control:
    """jDE's values for each vector, and the means of JADE (one pair) and SHADE, all out of ONE."""

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.own_f = np.full(settings.np, JDE_FIRST_F)
        self.own_cr = np.full(settings.np, JDE_FIRST_CR)
        self.mean_f = np.full(settings.memory, ONE / 2)
        self.mean_cr = np.full(settings.memory, ONE / 2)
        self.next_pair = 0

    def choose_f_and_cr(self, keys: Bits) -> tuple[Factors, Rates]:
        """Return F and CR for each trial. With no adaptation, F is uniform in its range."""
        settings = self.settings
        if settings.adapt == FIXED:
            f = between(draw(keys, draws.SCALE), settings.f_low, settings.f_step)
            return f, np.full(len(keys), settings.cr)
        whole_f, cr = self.draw_jde(keys) if settings.adapt == JDE else self.draw_about_means(keys)
        return whole_f.astype(np.float32) / np.float32(ONE), cr

    def draw_jde(self, keys: Bits) -> tuple[Rates, Rates]:
        """jDE: with probability 0.1 a new F in [0.1, 1], and likewise a new CR in [0, 1]."""
        choice = draw(keys, draws.CHOICE)
        new_f = TENTH + below(draw(keys, draws.SCALE), ONE - TENTH + 1)
        new_cr = below(draw(keys, draws.RATE), ONE + 1)
        f = np.where(choice >> 16 < TENTH, new_f, self.own_f[: len(keys)])
        cr = np.where(choice & 0xFFFF < TENTH, new_cr, self.own_cr[: len(keys)])
        return f, cr

    def draw_about_means(self, keys: Bits) -> tuple[Rates, Rates]:
        """F = Cauchy(μF, 0.1), above 0 and cut at 1. CR = Normal(μCR, 0.1), clipped to [0, 1]."""
        normal, cauchy = quantiles()[NORMAL], quantiles()[CAUCHY]
        pair = below(draw(keys, draws.CHOICE), self.settings.memory)
        mean_f = (self.mean_f[pair] + 0.5).astype(np.int64)
        mean_cr = (self.mean_cr[pair] + 0.5).astype(np.int64)
        # To draw again while F ≤ 0 is to draw once among the entries that give F > 0.
        first = np.searchsorted(cauchy, -mean_f, side="right")
        f = mean_f + cauchy[first + below(draw(keys, draws.SCALE), ENTRIES - first)]
        cr = mean_cr + normal[below(draw(keys, draws.RATE), ENTRIES)]
        return np.minimum(f, ONE), np.clip(cr, 0, ONE)

    def adapt(
        self, winners: NDArray[np.int64], f: Factors, cr: Rates, gains: NDArray[np.float64]
    ) -> None:
        """Learn from the winning trials' F, CR and gains in fitness."""
        rule, k = self.settings.adapt, self.next_pair
        if rule == FIXED or len(winners) == 0:
            return
        whole_f = (f * np.float32(ONE)).astype(np.int64)
        if rule == JDE:
            self.own_f[winners], self.own_cr[winners] = whole_f, cr
            return

        w = np.ones(len(winners)) if rule == JADE else gains
        lehmer_f = _sum_in_order(w * whole_f * whole_f) / _sum_in_order(w * whole_f)  # ΣwF² / ΣwF
        if rule == JADE:  # μ ← μ + (the winners' mean − μ) / 10
            self.mean_f[k] += 0.1 * (lehmer_f - self.mean_f[k])
            self.mean_cr[k] += 0.1 * (_sum_in_order(w * cr) / _sum_in_order(w) - self.mean_cr[k])
            return
        self.mean_f[k] = lehmer_f
        if rule != LSHADE:
            self.mean_cr[k] = _sum_in_order(w * cr) / _sum_in_order(w)
        elif self.mean_cr[k] == TERMINAL or not cr.any():
            self.mean_cr[k] = TERMINAL
        else:
            self.mean_cr[k] = _sum_in_order(w * cr * cr) / _sum_in_order(w * cr)
        self.next_pair = (k + 1) % self.settings.memory

    def reset(self, renewed: NDArray[np.int64]) -> None:
        """Give the vectors that were drawn anew jDE's first F and CR."""
        self.own_f[renewed], self.own_cr[renewed] = JDE_FIRST_F, JDE_FIRST_CR

    def keep(self, survivors: NDArray[np.int64]) -> None:
        """Keep the F and CR of these vectors only, when the population shrinks."""
        self.own_f, self.own_cr = self.own_f[survivors], self.own_cr[survivors]


def _sum_in_order(values: NDArray[np.float64]) -> float:
    """Add from left to right, as the compiled core does. `sum` chooses an order of its own."""
    return float(np.add.accumulate(values)[-1])
