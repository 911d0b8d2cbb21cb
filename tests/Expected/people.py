"""Writes people.json: what SciPy and statsmodels answer for the tests over people."""
import json
from pathlib import Path

import numpy as np
import statsmodels.api as sm
from scipy import stats
from statsmodels.stats.multitest import multipletests
from statsmodels.stats.proportion import proportion_confint

random = np.random.default_rng(5)


def score(p):
    return stats.norm.isf(np.clip(p, 1e-4, 1 - 1e-4))


def flipped(values):
    return stats.permutation_test((values,), np.sum, permutation_type="samples", alternative="greater", n_resamples=2**20).pvalue


def study(people):
    """The p's of [person, strength, stimulus], in field and in sham."""
    shape = (people, 3, 2)
    field = stats.norm.sf(random.normal(size=shape) + np.array([[0, 0], [0.7, 0], [1.6, 0.2]])).round(4).clip(1e-4)
    sham = random.uniform(size=shape).round(4).clip(1e-4)
    gains = score(field) - score(sham)
    p = [flipped(cell) for cell in gains.reshape(people, -1).T]
    slopes = np.polyfit([0, 1, 2], gains.mean(axis=2).T, 1)[0]
    last = stats.ttest_1samp(gains[:, 2, 0], 0).confidence_interval()
    return {"field": field.tolist(), "sham": sham.tolist(), "p": p, "holm": multipletests(p, method="holm")[1].tolist(),
            "interval": [last.low, last.high], "trend": [slopes.mean(), flipped(slopes)]}


ranks, gains = np.repeat([0.0, 1, 2], 3), random.normal(size=9) + np.repeat([0, 0.4, 1], 3)
between = stats.permutation_test((gains,), lambda y: y @ ranks, permutation_type="pairings", alternative="greater", n_resamples=10**6, vectorized=False)

pairs = random.normal(size=(11, 1)) + random.normal(0, 0.8, (11, 2))
f = stats.f_oneway(*pairs).statistic
icc = [(ratio - 1) / (ratio + 1) for ratio in (f, f / stats.f.ppf(0.975, 10, 11), f * stats.f.ppf(0.975, 11, 10))]

first = np.arange(13) < 5
differences = random.normal(0.02, 0.04, 13) + np.where(first, -0.03, 0.03)
crossover = sm.OLS(differences, np.column_stack([np.ones(13), np.where(first, -1, 1)])).fit()

(Path(__file__).parent / "people.json").write_text(json.dumps({
    "exact": study(12),
    "drawn": study(19),
    "between": {"ranks": ranks.tolist(), "gains": gains.tolist(), "p": between.pvalue},
    "intervals": [[k, n, *proportion_confint(k, n, method="beta")] for k, n in [(1, 12), (7, 20), (300, 1000)]],
    "pairs": pairs.tolist(),
    "icc": icc,
    "differences": differences.tolist(),
    "exposedFirst": int(first.sum()),
    "crossover": [*crossover.params, *crossover.pvalues],
    "equivalence": sm.stats.DescrStatsW(differences).ttost_mean(-0.05, 0.05)[0],
}) + "\n")
