"""The worked example is that of Demšar, "Statistical Comparisons of Classifiers over Multiple Data
Sets", JMLR 7 (2006): its Tables 2, 5 and 6."""

import random
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from scipy import stats

from mcde_batch.report.statistics.across_graphs import Ranking, friedman, signed_rank

# Table 6, in thousandths. It prints 975 twice in the last row but one, and ranks the two apart.
AUC = [
    [763, 768, 771, 798],
    [599, 591, 590, 569],
    [954, 971, 968, 967],
    [628, 661, 654, 657],
    [882, 888, 886, 898],
    [936, 931, 916, 931],
    [661, 668, 609, 685],
    [583, 583, 563, 625],
    [775, 838, 866, 875],
    [1000, 1000, 1000, 1000],
    [940, 962, 965, 962],
    [619, 666, 614, 669],
    [972, 981, Fraction(9751, 10), 975],
    [957, 978, 946, 970],
]


def test_the_published_ranks_critical_difference_and_post_hoc_tests():
    ranking = friedman(AUC)
    assert ranking.ranks == pytest.approx((3.143, 2.000, 2.893, 1.964), abs=5e-4)
    assert ranking.significant
    assert ranking.standard_error == pytest.approx(0.488, abs=5e-4)
    assert ranking.critical_difference == pytest.approx(1.25, abs=5e-3)
    post_hoc = [ranking.post_hoc_p(0, other) for other in (3, 1, 2)]
    assert post_hoc == pytest.approx([0.016, 0.019, 0.607], abs=2e-3)
    assert ranking.indistinguishable_spans() == [(min(ranking.ranks), max(ranking.ranks))]


def test_the_published_signed_ranks():
    # Table 2 has R+ = 93 and R− = 12. It shares out the ranks 1 and 2 of its two zeros, where we
    # leave them out, which also lowers by 2 the rank of each of its 10 gains and 2 losses.
    result = signed_rank([row[1] - row[0] for row in AUC])
    assert (result.plus, result.minus) == (93 - 1.5 - 2 * 10, 12 - 1.5 - 2 * 2)
    assert result.p < 0.05


def test_the_published_critical_values():
    published = [1.960, 2.343, 2.569, 2.728, 2.850, 2.949, 3.031, 3.102, 3.164]
    rankings = [Ranking((1.0,) * k, 10, None) for k in range(2, 11)]
    ours = [ranking.critical_difference / ranking.standard_error for ranking in rankings]
    assert ours == pytest.approx(published, abs=1e-3)


@pytest.mark.parametrize("k", [3, 20, 500])
def test_the_critical_difference_agrees_with_scipys_studentised_range(k):
    ranking = Ranking((1.0,) * k, 10, None)
    expected = stats.studentized_range.ppf(0.95, k, np.inf) / 2**0.5 * ranking.standard_error
    assert ranking.critical_difference == pytest.approx(expected, rel=1e-6)


@settings(max_examples=40)
@given(st.lists(st.integers(-4, 4), min_size=2, max_size=10))
def test_signed_ranks_agree_with_scipys_count_of_every_choice_of_signs(differences):
    moved = np.array([difference for difference in differences if difference])
    assume(len(moved) > 1)
    signed = np.sign(moved) * stats.rankdata(abs(moved))
    counted = stats.permutation_test(
        [signed], np.sum, permutation_type="samples", n_resamples=np.inf, vectorized=True
    )
    result = signed_rank([Fraction(difference, 3) for difference in differences])
    assert (result.plus, result.minus) == (signed[signed > 0].sum(), -signed[signed < 0].sum())
    assert result.p == pytest.approx(counted.pvalue)


def test_signed_ranks_of_many_graphs_agree_with_scipy():
    untied = [k * random.Random(k).choice([1, 1, -1]) for k in range(1, 41)]
    assert signed_rank(untied).p == pytest.approx(stats.wilcoxon(untied, method="exact").pvalue)
    tied = random.Random(0).choices(range(-4, 6), k=200)
    assert signed_rank(tied).p == pytest.approx(stats.wilcoxon(tied).pvalue)
    assert signed_rank([0, 0]).p == 1


@pytest.mark.parametrize(("graphs", "algorithms"), [(2, 3), (9, 4), (30, 7), (12, 2000)])
def test_friedmans_test_agrees_with_scipy(graphs, algorithms):
    scores = np.random.default_rng(graphs).integers(0, 4, (graphs, algorithms))
    ranking = friedman(scores.tolist())
    assert ranking.ranks == pytest.approx(stats.rankdata(-scores, axis=1).mean(axis=0))
    assert ranking.p == pytest.approx(stats.friedmanchisquare(*scores.T).pvalue)


def test_bars_join_the_widest_groups_within_the_critical_difference():
    ranking = Ranking((5.0, 1.0, 2.0, 3.0, 3.1), graphs=20, p=0.001)
    assert 1.1 < ranking.critical_difference < 1.9
    assert ranking.indistinguishable_spans() == [(1.0, 2.0), (2.0, 3.1)]
    assert Ranking(ranking.ranks, graphs=20, p=0.2).indistinguishable_spans() == [(1.0, 5.0)]
