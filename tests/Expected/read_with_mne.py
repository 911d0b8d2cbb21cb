"""For each path on standard input, prints one line: what MNE reads there, in the shape of `lims inspect --json`. A FIF file that is absent is written first."""
import json
import os
import sys
import warnings

import mne
import numpy as np

warnings.simplefilter("ignore")


def write_fif(path):
    random = np.random.default_rng(1)
    values = random.normal(0, 2e-5, (3, 1000))
    values[2] = 0
    values[2, 30:35], values[2, 700:720] = 5, 12
    raw = mne.io.RawArray(values, mne.create_info(["C3", "a long name for a lead", "STI 014"], 100, ["eeg", "eeg", "stim"]), first_samp=1234, verbose="error")
    for channel in raw.info["chs"][:2]:
        channel["cal"] = 1e-7
    raw.set_meas_date(1.7e9)
    raw.info["bads"], raw.info["subject_info"] = ["a long name for a lead"], {"last_name": "Named_Person"}
    raw.set_annotations(mne.Annotations([0.5, 2, 6.25], [0, 1, 0], ["a: b", "BAD_ACQ_SKIP", "field-on"]))
    raw.save(path, fmt=os.path.basename(path).split("_")[0], buffer_size_sec=1, verbose="error")


def opened(path):
    if "JWoess" in path:
        # MNE guesses 16 bits, and reads on past the header's count into what is no EEG.
        return mne.io.read_raw_cnt(path, data_format="int32", preload=True, verbose="error").crop(0, 89.999)
    read = {"EDF": mne.io.read_raw_edf, "EEG": mne.io.read_raw_nihon}.get(path[-3:], mne.io.read_raw)
    return read(path, preload=True, verbose="error")


def summary(path):
    if path.endswith(".fif") and not os.path.exists(path):
        write_fif(path)
    raw = opened(path)
    markers = [{"time": a["onset"] - raw.first_time, "label": a["description"]} for a in raw.annotations]
    # On reading, MNE marks a skipped buffer a second time.
    skips = [m for m in markers if m["label"] == "BAD_ACQ_SKIP"]
    markers = [m for m in markers if m not in skips] + skips[:1]
    for name in {"Status"} & set(raw.ch_names) if path.endswith(".bdf") else {"STI 014"} & set(raw.ch_names):
        changes = mne.find_events(raw, name, consecutive=True, shortest_event=1, mask=0xFFFF, verbose="error")
        markers += [{"time": (sample - raw.first_samp) / raw.info["sfreq"], "label": str(code)} for sample, _, code in changes]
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
