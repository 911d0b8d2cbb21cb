"""Writes numerics.json: what SciPy and statsmodels answer for inputs that the tests also use."""
import json
from pathlib import Path

import numpy as np
from scipy import signal, stats
from statsmodels.stats.multitest import multipletests

random = np.random.default_rng(1)
x = (np.cumsum(random.normal(size=600)) + 1000).round(3)
differences = random.normal(0.4, 1, 17).round(2)
p = [0.03, 0.001, 0.04, 0.03, 0.6]


def filtered(kind, order, band):
    return {"kind": kind, "order": order, "band": band, "y": signal.sosfiltfilt(signal.butter(order, band, kind, fs=300, output="sos"), x)[::20].tolist()}


def resampled(rate, up, down):
    return {"rate": rate, "length": -(-len(x) * up // down), "y": signal.resample_poly(x - x.mean(), up, down)[::7].tolist()}


Path(__file__).with_suffix(".json").write_text(json.dumps({
    "x": x.tolist(),
    "filters": [filtered("bandpass", 4, [0.5, 35]), filtered("bandpass", 3, [1, 40]), filtered("bandstop", 4, [8, 10]), filtered("bandstop", 5, [9, 12])],
    "resampled": [resampled(256, 75, 64), resampled(5000, 3, 50), resampled(128, 75, 32), resampled(300, 1, 1), resampled(600, 1, 2)],
    "paired": {"differences": differences.tolist(), "p": stats.ttest_1samp(differences, 0).pvalue, "critical": stats.t.ppf(0.975, 16)},
    "holm": {"p": p, "adjusted": multipletests(p, method="holm")[1].tolist()},
}) + "\n")
