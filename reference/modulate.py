#!/usr/bin/python3
"""Copies a survey's run with each channel on the carrier of an AC bias, as a board would sample it.

The streams become the carriers' amplitudes, about a steady level. The pointing and the flags keep their rate. The copy
is scored against the survey itself:  score.py SURVEY MAP.fits
"""
import argparse
import pathlib
import re
import shutil
import tomllib

import numpy as np
from scipy import signal

OVERSAMPLING, BIAS_OVER_RATE, LEVEL_V = 12, 2.2871, 5.0


def modulate(survey: pathlib.Path, out: pathlib.Path) -> None:
    shutil.copytree(survey / "run", out)
    text, layout = (out / "instrument.toml").read_text(), (out / "format").read_text()
    instrument = tomllib.loads(text)
    rate_hz, count = instrument["sample_rate_hz"], np.fromfile(out / "RA").size
    theta = 2 * np.pi * BIAS_OVER_RATE / OVERSAMPLING * np.arange(count * OVERSAMPLING)
    np.sin(theta).astype("<f4").tofile(out / "BIAS")
    for number, channel in enumerate(instrument["channel"]):
        name = channel["name"]
        volts, good = np.fromfile(out / name), np.fromfile(out / channel["flags"], np.uint8) == 0
        bridged = np.interp(np.arange(count), np.flatnonzero(good), volts[good])
        ((LEVEL_V + signal.resample(bridged, theta.size)) * np.sin(theta - 0.3 * number)).tofile(out / name)
        layout = layout.replace(f"\n{name} RAW FLOAT64 1\n", f"\n{name} RAW FLOAT64 {OVERSAMPLING}\n")
    (out / "format").write_text(f"{layout}BIAS RAW FLOAT32 {OVERSAMPLING}\n")
    text = re.sub("sample_rate_hz = .*", f"sample_rate_hz = {rate_hz * OVERSAMPLING}", text)
    lock_in = f'demodulate = {{ reference = "BIAS", rate_hz = {rate_hz} }}'
    (out / "instrument.toml").write_text(text.replace("[[channel]]", f"[[channel]]\n{lock_in}"))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("survey", type=pathlib.Path, help="a folder that survey.py wrote")
    parser.add_argument("out", type=pathlib.Path, help="the new run")
    args = parser.parse_args()
    modulate(args.survey, args.out)
