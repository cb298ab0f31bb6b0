#!/usr/bin/python3
"""Copy a survey, and add to its run what real instruments add to theirs.

    spoil.py SURVEY OUT [--pickup K] [--plate-signal K] [--jumps N] [--atmosphere K] ...

SURVEY is a folder written by survey.py. OUT shares its sky and its ideal map, so score.py
compares a map of the spoilt run with the best map of the clean one. Nothing added is flagged.
"""
import argparse
import re
import shutil
import tomllib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import healpy as hp
import numpy as np
from scipy import fft, ndimage, signal

from survey import LEAD_IN, RATE_HZ, Array, Channel, detector_pointing

THROW_DEG = 16.0
WIND_DEG_PER_S = (0.7, 0.25)


def wander(rng: np.random.Generator, t: Array, seconds: float) -> Array:
    """A smooth random curve of unit rms that changes over about so many seconds."""
    phases = 2 * np.pi * (np.outer(rng.uniform(0.05, 0.25, 4) / seconds, t) + rng.random((4, 1)))
    return np.asarray(np.sin(phases).sum(0) / np.sqrt(2))


def pickup(rng: np.random.Generator, azimuth_deg: Array) -> Array:
    """The ground, as one channel sees it: a smooth function of azimuth, of about unit rms."""
    series: Callable[[Array, Array], Array] = np.polynomial.legendre.legval
    return series(azimuth_deg / (THROW_DEG / 2), np.r_[0, rng.standard_normal(6)])


def plate_signal(rng: np.random.Generator, t: Array, plate_rad: Array) -> Array:
    """Harmonics of the plate's angle. The second is of unit height, and all drift by 0.1%."""
    heights = {1: 0.2, 2: 1.0, 3: 0.05, 4: 0.3, 6: 0.03, 8: 0.01}
    waves = sum(height * np.cos(k * plate_rad + rng.uniform(0, 2 * np.pi)) for k, height in heights.items())
    return np.asarray(waves * (1 + 1e-3 * wander(rng, t, 3600)))


def screen(rng: np.random.Generator) -> Array:
    """A periodic Kolmogorov screen of unit rms, with four cells to a degree."""
    k2 = fft.fftfreq(8192)[:, None] ** 2 + fft.rfftfreq(512) ** 2
    height = (k2 + 1e-3**2) ** (-11 / 12) * np.exp(-k2 / 0.15**2)
    values = fft.irfft2(height * fft.rfft2(rng.standard_normal((8192, 512))))
    return np.asarray((values - values.mean()) / values.std())


def smooth_sky(seed: int, direction: Array) -> Array:
    """I, Q and U (COSMO) of unit rms at any direction: waves of 4 to 8 degrees, tied to no pixels."""
    rng = np.random.default_rng(seed)
    axes = rng.standard_normal((3, 8, 3))
    axes *= 360 / rng.uniform(4, 8, (3, 8, 1)) / np.linalg.norm(axes, axis=2, keepdims=True)
    return np.array([np.cos(k @ direction + rng.uniform(0, 2 * np.pi, (8, 1))).sum(0) / 2 for k in axes])


def observe_smooth_sky(seed: int, run: Path, table: dict[str, Any]) -> Array:
    ra, dec, angle = (np.radians(np.fromfile(run / name)) for name in ("RA", "DEC", "PA"))
    hwp = np.radians(np.fromfile(run / "HWP")) if (run / "HWP").exists() else None
    ra, dec, psi = detector_pointing(ra, dec, angle, hwp, table["offset_deg"], table["angle_deg"])
    i, q, u = smooth_sky(seed, hp.ang2vec(np.pi / 2 - dec, ra).T)
    gamma = (1 - table["leakage"]) / (1 + table["leakage"])
    return np.asarray(i + gamma * (q * np.cos(2 * psi) - u * np.sin(2 * psi)))


def spoil(args: argparse.Namespace) -> None:
    run = args.out / "run"
    shutil.copytree(args.survey / "run", run)
    for name in ("sky.fits", "ideal.npz", "ideal_map.npz"):
        (args.out / name).symlink_to((args.survey / name).resolve())
    text = (run / "instrument.toml").read_text()
    rng = np.random.default_rng(args.seed)
    kept = slice(LEAD_IN, LEAD_IN + (run / "RA").stat().st_size // 8)
    n = fft.next_fast_len(kept.stop + LEAD_IN, real=True)
    t = (np.arange(n) - LEAD_IN) / RATE_HZ
    azimuth_deg = THROW_DEG / 2 * signal.sawtooth(2 * np.pi * t / args.scan_period, 0.5)
    clouds = ndimage.spline_filter(screen(rng), mode="grid-wrap") if args.atmosphere else None
    cooler_rad = 2 * np.pi * np.cumsum(1.41 * (1 + 1e-3 * wander(rng, t, 600))) / RATE_HZ

    for table in tomllib.loads(text)["channel"]:
        kelvin = args.pickup * pickup(rng, azimuth_deg)
        if args.smooth_sky:
            seen = args.smooth_sky * observe_smooth_sky(args.seed, run, table)
            kelvin += np.pad(seen, (kept.start, n - kept.stop), "reflect")
        if args.plate_signal:
            turned = np.unwrap(np.radians(np.fromfile(run / "HWP")))
            kelvin += args.plate_signal * plate_signal(rng, t, turned[0] + (turned[1] - turned[0]) * t * RATE_HZ)
        if clouds is not None:
            x, y = table["offset_deg"]
            place = [4 * (azimuth_deg + y + WIND_DEG_PER_S[0] * t), 4 * (x + WIND_DEG_PER_S[1] * t)]
            kelvin += args.atmosphere * ndimage.map_coordinates(clouds, place, mode="grid-wrap", prefilter=False)
        for start in rng.integers(kept.start, kept.stop, rng.poisson(args.jumps * t[kept][-1] / 3600)):
            kelvin[start:] += rng.choice((-1, 1)) * 10 ** rng.uniform(-2, 0)
        kelvin += args.cooler * sum(np.sin(k * cooler_rad + rng.uniform(0, 2 * np.pi)) / k for k in (1, 2, 3))

        channel = Channel("", "", 0, 0, (0, 0), 1, table["time_constants_s"][0], 0, 0, 0)
        mirrored = fft.rfft(np.r_[kelvin, kelvin[::-1]]) * channel.transfer(fft.rfftfreq(2 * n, 1 / RATE_HZ))
        good = np.fromfile(run / table["flags"], np.uint8) == 0
        volts = np.fromfile(run / table["name"]) + good * table["volts_per_k"] * fft.irfft(mirrored)[kept]
        volts.tofile(run / table["name"])

    def misstate(share: float) -> Callable[[re.Match[str]], str]:
        return lambda found: f"{found[1]}{float(found[2]) * (1 + share * rng.standard_normal()):.6g}"

    text = re.sub(r"(volts_per_k = )([\d.]+)", misstate(args.gain_error), text)
    text = re.sub(r"(time_constants_s = \[)([\d.]+)", misstate(args.tau_error), text)
    if args.pickup:
        (180 + azimuth_deg[kept]).tofile(run / "AZ")
        with (run / "format").open("a") as format_file:
            format_file.write("AZ RAW FLOAT64 1\n")
        text = text.replace("[pointing]\n", '[pointing]\naz = "AZ"\n')
    (run / "instrument.toml").write_text(text)
    if args.smooth_sky:
        nside = hp.get_nside(hp.read_map(str(args.out / "sky.fits")))
        centres = np.array(hp.pix2vec(nside, np.arange(12 * nside**2)))
        hp.write_map(str(args.out / "smooth.fits"), args.smooth_sky * smooth_sky(args.seed, centres), dtype=np.float64)


def options() -> argparse.ArgumentParser:
    p = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    p.add_argument("survey", type=Path)
    p.add_argument("out", type=Path)
    for name, default, meaning in (
        ("smooth-sky", 0.0, "K rms of a sky that changes within a pixel; judge its map with gain.py"),
        ("pickup", 0.0, "K of ground signal, each channel's own function of azimuth; adds the field AZ"),
        ("plate-signal", 0.0, "K at twice the plate's angle, with other harmonics"),
        ("jumps", 0.0, "steps of 10 mK to 1 K, for each channel and hour"),
        ("atmosphere", 0.0, "K rms of an unpolarized screen that the wind blows past"),
        ("cooler", 0.0, "K of a wandering line at 1.41 Hz, with two harmonics"),
        ("gain-error", 0.0, "rms share by which instrument.toml misstates each gain"),
        ("tau-error", 0.0, "the same for each time constant"),
        ("scan-period", 80.0, "seconds, as given to survey.py"), ("seed", 1, "random seed"),
    ):
        p.add_argument(f"--{name}", type=type(default), default=default, help=f"{meaning} ({default})")
    return p


if __name__ == "__main__":
    spoil(options().parse_args())
