"""Writes study.json: what R's car, SciPy and statsmodels answer for inputs that the tests also use."""
import json
import subprocess
import tempfile
import warnings
from pathlib import Path

import numpy as np
from scipy import signal, stats
from statsmodels.tsa.stattools import kpss

warnings.simplefilter("ignore")
here = Path(__file__).parent
random = np.random.default_rng(2)

rows = []
for person in range(19):
    sex, exposure = ("female" if person % 3 else "male"), ("900 MHz" if person < 12 else "1800 MHz")
    for condition in ["off", exposure][: 1 if person == 4 else 2]:
        counts = random.binomial(14, np.array([0.3, 0.35, 0.5, 0.4]) + 0.12 * (condition != "off") + 0.05 * (sex == "male"))
        rows.append({"subject": f"S{person}", "sex": sex, "exposure": condition, "factors": (counts / 14).tolist()})
with tempfile.NamedTemporaryFile("w", suffix=".csv") as table:
    table.write("subject,sex,exposure,a,b,c,d\n" + "".join(",".join([r["subject"], r["sex"], r["exposure"], *map(repr, r["factors"])]) + "\n" for r in rows))
    table.flush()
    printed = subprocess.run(["Rscript", here / "study.R", table.name], check=True, capture_output=True, text=True).stdout
car = {line.split()[0]: [float(word) for word in line.split()[1:]] for line in printed.splitlines()}

pairs = [np.mean(b["factors"]) - np.mean(a["factors"]) for a, b in zip(rows, rows[1:]) if a["subject"] == b["subject"]]
samples = [random.normal(0.5, 1, 12).round(5), random.normal(0.3, 1, 50).round(6), random.normal(0.4, 1, 25).round(0), random.normal(0.2, 1, 70).round(1)]
walk = np.cumsum(np.cumsum(random.normal(size=400))).round(4)
frequencies, density = signal.welch(walk, fs=50, nperseg=100)

(here / "study.json").write_text(json.dumps({
    "rows": rows,
    "car": car,
    "paired": [stats.ttest_1samp(pairs, 0).pvalue, stats.wilcoxon(np.round(pairs, 9), mode="approx").pvalue],
    "wilcoxon": [{"differences": d.tolist(), "p": stats.wilcoxon(d).pvalue} for d in samples],
    "walk": walk.tolist(),
    "kpss": [kpss(np.diff(walk, k), regression="ct", nlags=int(4 * ((400 - k) / 100) ** 0.25))[0] for k in range(3)],
    "welch8To13": density[(frequencies >= 8) & (frequencies <= 13)].sum() * 0.5,
}) + "\n")
