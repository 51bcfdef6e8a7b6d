import random
from math import comb

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from mcde_batch.report.statistics import rank_sum as module
from mcde_batch.report.statistics.rank_sum import least_p, rank_sum

tied_sample = st.lists(st.integers(4, 8), min_size=2, max_size=6)


@settings(max_examples=40)
@given(tied_sample, tied_sample)
def test_tied_samples_agree_with_scipys_count_of_every_permutation(first, second):
    ranks = stats.rankdata(first + second)
    samples = ranks[: len(first)], ranks[len(first) :]
    counted = stats.permutation_test(
        samples, lambda x, y, axis: x.sum(axis), n_resamples=np.inf, vectorized=True
    )
    result = rank_sum(first, second)
    assert (result.exact, result.p) == (True, pytest.approx(counted.pvalue))
    assert result.shift == samples[0].sum() - len(first) * ranks.mean().round(6)


@pytest.mark.parametrize(("n", "m"), [(1, 1), (5, 25), (30, 30)])
def test_samples_without_ties_agree_with_scipys_exact_test(n, m):
    values = random.Random(n).sample(range(1000), n + m)
    expected = stats.mannwhitneyu(values[:n], values[n:], method="exact").pvalue
    result = rank_sum(values[:n], values[n:])
    assert (result.exact, result.p) == (True, pytest.approx(expected))


@pytest.mark.parametrize(("runs", "misses", "other"), [(10, 0, 8), (30, 0, 5), (20_000, 1, 9)])
def test_with_two_sizes_it_is_fishers_exact_test(runs, misses, other):
    result = rank_sum(*([6] * k + [7] * (runs - k) for k in (misses, other)))
    expected = stats.fisher_exact([[misses, runs - misses], [other, runs - other]]).pvalue
    assert (result.exact, result.p) == (True, pytest.approx(expected))


def test_it_is_exact_where_the_approximation_would_claim_a_difference():
    first, second = [7] * 30, [7] * 26 + [6] * 4
    assert stats.mannwhitneyu(first, second).pvalue < 0.05
    assert rank_sum(first, second).p == 2 * comb(30, 4) / comb(60, 4) > 0.1


@pytest.mark.parametrize("spread", [2, 10, 30, 60, 200])
def test_two_samples_of_30_are_always_counted(spread):
    values = random.Random(spread).choices(range(spread), k=60)
    assert rank_sum(values[:30], values[30:]).exact


@pytest.mark.parametrize(("runs", "spread"), [(100, 15), (3000, 2), (5000, 10**6)])
def test_large_and_varied_samples_agree_with_scipys_approximation(runs, spread):
    values = random.Random(runs).choices(range(spread), k=2 * runs)
    expected = stats.mannwhitneyu(values[:runs], values[runs:], method="asymptotic").pvalue
    result = rank_sum(values[:runs], values[runs:])
    assert (result.exact, result.p) == (False, pytest.approx(expected))


def test_where_counting_is_given_up_the_approximation_is_close(monkeypatch):
    first = [10] * 6 + [11] * 14 + [12] * 30 + [13] * 24 + [14] * 16 + [15] * 7 + [16] * 3
    second = [9] * 3 + [10] * 10 + [11] * 20 + [12] * 31 + [13] * 21 + [14] * 11 + [15] * 4
    approximate = rank_sum(first, second)
    monkeypatch.setattr(module, "_MOST_STEPS", 10**7)
    monkeypatch.setattr(
        module, "_exact_tails", module._exact_tails.__wrapped__
    )  # without its cache
    counted = rank_sum(first, second)
    assert (approximate.exact, counted.exact) == (False, True)
    assert approximate.p == pytest.approx(counted.p, rel=0.1)


def test_equal_samples_show_no_difference_and_separate_ones_the_most():
    assert rank_sum([5] * 4000, [5] * 3000).p == 1
    assert rank_sum([1, 2, 3], [4, 5, 6, 7]).p == least_p(3, 4) == 2 / 35
