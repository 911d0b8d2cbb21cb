"""Prints what MNE reads in a recording, in the shape of `lims inspect --json`."""
import json
import sys

import mne

raw = mne.io.read_raw(sys.argv[1], preload=True, verbose="error")
print(json.dumps({
    "channels": [{"name": name, "samples": len(x), "mean": x.mean(), "sd": x.std()} for name, x in zip(raw.ch_names, raw.get_data() * 1e6)],
    "markers": [{"time": a["onset"], "label": a["description"]} for a in raw.annotations],
}))
