"""Fits channels that scipy made, and prints how far the fits are from the truth, as JSON.

Usage: driven_records.py FOLDER COPIES COMMAND...
"""
import json
import subprocess
import sys
from pathlib import Path

import numpy as np
from scipy import signal

RATE, COUNT = 60.0, 12_000
rng = np.random.default_rng(1)

# Only the second half is kept, so no record starts at rest or is periodic.
t = np.arange(2 * COUNT) / RATE
f = np.fft.rfftfreq(2 * COUNT, 1 / RATE)
DRIVES = {
    "square": np.sign(np.sin(2 * np.pi * t / 23.7 + 0.4)),
    "noise": rng.normal(size=t.size),
    "chirp": signal.chirp(t % (COUNT / RATE), 0.01, COUNT / RATE, 20, "log"),
    "sines": sum(np.sin(2 * np.pi * hz * t + 9 * hz) for hz in (0.013, 0.047, 0.21, 0.9, 2.3, 5.1, 11.3)) / 2,
}
CASES = [("fft", "delay"), ("fft", "filter"), ("zoh", "two"), ("foh", "spikes"), ("bilinear", "plain")]


def channel(drive: np.ndarray, method: str, extra: str) -> tuple[np.ndarray, list[float]]:
    gain, corner = rng.uniform(100, 500) * rng.choice([-1, 1]), rng.uniform(0.008, 0.03)
    times = [rng.uniform(0.06, 0.12)] + [rng.uniform(0.02, 0.03)] * (extra == "two")
    b, a = [1.0, 0], [1, 2 * np.pi * corner]
    for time in times:
        a = np.polymul(a, [time, 1])
    if extra == "filter":
        b, a = map(np.polymul, (b, a), signal.butter(4, 2 * np.pi * 20, analog=True))
    if method == "fft":
        delay = np.exp(-2j * np.pi * f * 0.021 * (extra == "delay"))
        y = np.fft.irfft(np.fft.rfft(drive) * signal.freqs(b, a, 2 * np.pi * f)[1] * delay)
    else:
        b, a, _ = signal.cont2discrete((b, a), 1 / RATE, method)
        y = signal.lfilter(b.ravel(), a, drive)
    noise = np.fft.irfft(np.fft.rfft(rng.normal(size=t.size)) * np.sqrt(1 + (0.05 / np.maximum(f, f[1])) ** 1.5))
    y = gain * (y + 0.002 * noise + 3 + 1e-4 * t)[COUNT:]
    if extra == "spikes":
        y[rng.integers(0, COUNT, 15)] += 3 * gain
        y[3000:3040], y[7000:7060] = 0, np.nan
    return y, [gain, corner, *times]


folder, copies, command = Path(sys.argv[1]), int(sys.argv[2]), sys.argv[3:]
misses, pulls = [], []
for drive in DRIVES.values():
    made = {f"{method}_{extra}_{k}": channel(drive, method, extra) for method, extra in CASES for k in range(copies)}
    fields = {"U": drive[COUNT:]} | {name: y for name, (y, _) in made.items()}
    for name, samples in fields.items():
        samples.tofile(folder / name)
    (folder / "format").write_text("".join(f"{name} RAW FLOAT64 1\n" for name in fields))
    output = subprocess.check_output([*command, "fit", "transfer", folder, "--drive", "U", "--rate", "60", "--json"])
    for name, fit in json.loads(output)["channels"].items():
        truth = np.array(made[name][1])
        value, error = (
            np.array([fit[f"gain{end}"], fit[f"highpass_hz{end}"], *fit[f"time_constants_s{end}"]])
            for end in ("", "_error"))
        assert value.size == truth.size, (name, fit)
        miss = abs(value / truth - 1)
        misses.append([miss[0], miss[1], miss[2:].max()])
        pulls += list(abs(value - truth) / error)

worst = dict(zip(("gain", "corner", "time"), np.max(misses, axis=0)))
print(json.dumps(worst | {"covered": np.mean(np.array(pulls) < 1), "channels": len(misses)}))
