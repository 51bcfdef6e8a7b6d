import hashlib

import numpy as np
import pytest
from scipy import stats

from mcde_batch.solvers.de import draws, quantiles
from mcde_batch.solvers.de.numpy_core.control import Control
from mcde_batch.solvers.de.numpy_core.mutation import donors
from mcde_batch.solvers.de.parameters import DeParameters
from mcde_batch.solvers.de.settings import ONE, TERMINAL, Settings


@pytest.mark.parametrize(("count", "archived", "choices"), [(3, 0, 4 * 3 * 2), (2, 3, 4 * 6)])
def test_donors_are_distinct_and_uniform_and_only_the_last_is_archived(count, archived, choices):
    keys = (draws.vector_keys(7, g, draws.TRIALS, 5) for g in range(3000))
    picks = np.array([donors(one, count, 5, archived) for one in keys])
    assert picks[:, :-1].max() == 4
    assert picks[:, -1].max() == 4 + archived
    for i in range(5):
        rows, counts = np.unique(picks[:, :, i], axis=0, return_counts=True)
        assert len(rows) == choices
        assert all(len({i, *row}) == count + 1 for row in rows.tolist())
        assert stats.chisquare(counts).pvalue > 0.001


def test_no_stream_repeats_another_of_any_generation():
    keys = {draws.vector_keys(7, g, s, 2).tobytes() for g in range(200) for s in range(7)}
    assert len(keys) == 200 * 7


def test_no_machines_rounding_can_change_a_quantile():
    exact = quantiles.unrounded()
    margin = np.abs(exact % 1 - 0.5)
    assert (margin > 1e-11 * np.abs(exact) + 1e-9).all()
    digest = hashlib.sha256(quantiles.quantiles().astype("<i4").tobytes()).hexdigest()
    assert digest[:16] == "084320ad036a7c01"


def control(adapt, **more):
    return Control(Settings.of(DeParameters(np=50_000, ng=1, adapt=adapt, **more)))


def test_jade_draws_f_from_a_cut_cauchy_and_cr_from_a_clipped_normal():
    jade = control("jade")
    jade.mean_f[0], jade.mean_cr[0] = 0.2 * ONE, 0.9 * ONE
    f, cr = jade.choose_f_and_cr(draws.vector_keys(1, 1, draws.TRIALS, 50_000))
    cauchy = stats.cauchy(0.2, 0.1)
    assert (f.min() > 0, f.max(), cr.max()) == (True, 1, ONE)
    for value in (0.05, 0.2, 0.5, 0.99):
        assert (f > value).mean() == pytest.approx(cauchy.sf(value) / cauchy.sf(0), abs=0.008)
        expected = stats.norm(0.9, 0.1).sf(value)
        assert (cr > value * ONE).mean() == pytest.approx(expected, abs=0.008)


def test_jde_draws_a_tenth_of_each_anew_and_independently():
    f, cr = control("jde").choose_f_and_cr(draws.vector_keys(1, 1, draws.TRIALS, 50_000))
    new_f, new_cr = f != 0.5, cr != round(0.9 * ONE)
    shares = new_f.mean(), new_cr.mean(), (new_f & new_cr).mean()
    assert shares == pytest.approx((0.1, 0.1, 0.01), rel=0.12)
    assert stats.kstest(f[new_f], stats.uniform(0.1, 0.9).cdf).pvalue > 0.001
    assert stats.kstest(cr[new_cr] / ONE, "uniform").pvalue > 0.001


@pytest.mark.parametrize(
    ("adapt", "f", "cr"),
    [
        ("jade", 0.45 + 0.1 * (1 / 16 + 1) / 1.25, 0.45 + 0.1 * 0.375),
        ("shade", (3 / 16 + 1) / 1.75, (0.75 + 0.5) / 4),
        ("lshade", (3 / 16 + 1) / 1.75, (3 / 16 + 0.25) / 1.25),
    ],
)
def test_the_means_learn_from_two_winners_as_worked_by_formula(adapt, f, cr):
    rule = control(adapt)
    won = np.array([0, 1]), np.float32([0.25, 1]), np.array([ONE // 4, ONE // 2])
    rule.adapt(*won, gains=np.array([3.0, 1.0]))
    assert (rule.mean_f[0] / ONE, rule.mean_cr[0] / ONE) == pytest.approx((f, cr))
    assert (rule.mean_f[1:] == ONE / 2).all()


def test_lshade_keeps_cr_at_zero_once_only_zeros_have_won():
    rule = control("lshade", memory=1)
    for cr in (0, ONE):
        rule.adapt(np.array([0]), np.float32([0.5]), np.array([cr]), np.array([1.0]))
    assert rule.mean_cr[0] == TERMINAL
    assert not rule.choose_f_and_cr(draws.vector_keys(1, 1, draws.TRIALS, 5000))[1].any()
