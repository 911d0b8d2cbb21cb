"""For each path on standard input, prints one line: what MNE reads there, in the shape of `lims inspect --json`."""
import json
import sys

import mne
import numpy as np


def summary(path):
    read = mne.io.read_raw_edf if path.endswith(".EDF") else mne.io.read_raw
    raw = read(path, preload=True, verbose="error")
    markers = [{"time": a["onset"], "label": a["description"]} for a in raw.annotations]
    if path.endswith(".bdf") and "Status" in raw.ch_names:
        changes = mne.find_events(raw, "Status", consecutive=True, shortest_event=1, mask=0xFFFF, verbose="error")
        markers += [{"time": sample / raw.info["sfreq"], "label": str(code)} for sample, _, code in changes]
    channels = [
        {"name": name, "samples": len(x), "mean": x.mean(), "sd": x.std(), "slopePerHour": 3600 * np.polyfit(raw.times, x, 1)[0]}
        for name, x in zip(raw.ch_names, raw.get_data() * 1e6)
    ]
    return {"channels": channels, "markers": markers}


for line in sys.stdin:
    try:
        answer = summary(line.rstrip("\n"))
    except Exception as error:
        answer = {"error": repr(error)}
    print(json.dumps(answer), flush=True)
