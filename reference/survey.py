#!/usr/bin/python3
"""Write a simulated PSB survey as a dirfile, using only healpy, numpy and GetData.

    survey.py OUT [--hours H] [--nside N] [--sky MAP.fits] [--hwp-hz F] ...

OUT/run is the run, a dirfile with its instrument.toml. OUT/sky.fits is the true sky
(K, RING, COSMO). OUT/ideal.npz holds what no real analysis has: the streams
before the transfer function, and the true noise model. score.py uses it.
"""
import argparse
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias

import healpy as hp
import numpy as np
import pygetdata as gd
from numpy.typing import NDArray
from scipy import fft, signal

Array: TypeAlias = NDArray[Any]

RATE_HZ = 60.0
HIGHPASS_HZ = 0.006
LOWPASS_HZ = 20.0
LOWPASS_ORDER = 4
LEAD_IN = 36000  # samples simulated and dropped at each end, so the run is not periodic
POLARIZATION_BOOST = 500  # lifts Q and U far above the noise, so a wrong angle or sign cannot hide
SPECTRA = "/usr/share/healpy/data/totcls.dat"


@dataclass
class Channel:
    name: str
    pair: str
    angle_deg: float
    leakage: float
    offset_deg: tuple[float, float]
    volts_per_k: float
    tau_s: float
    white_k_per_rthz: float
    knee_hz: float
    slope: float

    def transfer(self, f: Array) -> Array:
        s = 2j * np.pi * f
        zeros, poles, gain = signal.butter(LOWPASS_ORDER, 2 * np.pi * LOWPASS_HZ, analog=True, output="zpk")
        lowpass = signal.freqs_zpk(zeros, poles, gain, 2 * np.pi * f)[1]
        return np.asarray(lowpass * s / (s + 2 * np.pi * HIGHPASS_HZ) / (1 + s * self.tau_s))


def noise_psd(f: Array, white: float, knee: float, slope: float) -> Array:
    """One-sided PSD in K^2/Hz; flat below 0.1 mHz."""
    return white**2 * (1 + (knee / np.maximum(f, 1e-4)) ** slope)


def focal_plane(rng: np.random.Generator, pairs: int, white: float) -> list[Channel]:
    channels = []
    for p in range(pairs):
        pair = "WXYZ"[p] if pairs <= 4 else f"P{p:03d}"
        offset = (0.1 * (p % 2) + 0.05, 0.5 * (p % 4) - 0.75)
        for k in (0, 1):
            channels.append(Channel(
                name=f"B145{pair}{k + 1}", pair=pair, offset_deg=offset,
                angle_deg=round(22.5 * (2 * p + p // 2) % 180 + 90 * k + rng.uniform(-2, 2), 2),
                leakage=round(rng.uniform(0.03, 0.09), 3),
                volts_per_k=round(rng.uniform(30, 60), 2),
                tau_s=round(rng.uniform(0.04, 0.10), 4),
                white_k_per_rthz=white * rng.uniform(0.8, 1.4),
                knee_hz=rng.uniform(0.05, 0.15), slope=rng.uniform(1.4, 2.0)))
    return channels


def displace(ra: Array, dec: Array, bearing: Array, distance: Array) -> tuple[Array, Array, Array]:
    """Move along a great circle; returns the new position and the bearing on arrival."""
    sin_dec = np.sin(dec) * np.cos(distance) + np.cos(dec) * np.sin(distance) * np.cos(bearing)
    east = np.sin(bearing) * np.cos(dec)
    d_ra = np.arctan2(east * np.sin(distance), np.cos(distance) - np.sin(dec) * sin_dec)
    north = np.cos(dec) * np.cos(distance) * np.cos(bearing) - np.sin(dec) * np.sin(distance)
    return ra + d_ra, np.arcsin(sin_dec), np.arctan2(east, north)


def boresight(t: Array, args: argparse.Namespace) -> tuple[Array, Array, Array]:
    """Triangle scans across a field, with the sky rotation of one day fitted into the run."""
    latitude, ra0, dec0 = np.radians([args.latitude, args.ra, args.dec])
    hour_angle = 2 * np.pi * t / (args.hours * 3600)
    up = np.arctan2(np.sin(hour_angle), np.tan(latitude) * np.cos(dec0) - np.sin(dec0) * np.cos(hour_angle))
    across = np.radians(args.width / 2) * signal.sawtooth(2 * np.pi * t / args.scan_period, 0.5)
    along = np.radians(args.width / 4) * signal.sawtooth(2 * np.pi * t / (args.hours * 3600 / 7.3), 0.5)
    ra, dec, up = displace(ra0, dec0, up, along)
    ra, dec, bearing = displace(ra, dec, up + np.pi / 2, across)
    return ra % (2 * np.pi), dec, bearing - np.pi / 2


def detector_pointing(ra: Array, dec: Array, angle: Array, hwp: Array | None, offset_deg: tuple[float, float],
                      angle_deg: float) -> tuple[Array, Array, Array]:
    """RA, Dec and IAU polarization angle of one detector, in radians."""
    x, y = np.radians(offset_deg)
    turn = np.arctan2(y, x)
    ra, dec, bearing = displace(ra, dec, angle + turn, np.hypot(x, y))
    own = np.radians(angle_deg)
    return ra, dec, bearing - turn + (own if hwp is None else 2 * hwp - own)


def coloured(rng: np.random.Generator, psd: Array, n: int) -> Array:
    return np.asarray(fft.irfft(fft.rfft(rng.standard_normal(n)) * np.sqrt(psd * RATE_HZ / 2), n))


def true_sky(args: argparse.Namespace) -> Array:
    if args.sky:
        given = hp.read_map(args.sky, field=(0, 1, 2), dtype=np.float64)
        return np.asarray(args.sky_scale * hp.ud_grade(given, args.nside))
    ell, *d_ell = np.loadtxt(SPECTRA).T
    c_ell = [1e-12 * 2 * np.pi * d / np.maximum(ell * (ell + 1), 1) for d in d_ell]
    np.random.seed(args.seed)
    sky = hp.synfast(c_ell, args.nside, lmax=min(2 * args.nside, 2000), fwhm=np.radians(10 / 60), new=True)
    return np.asarray(args.sky_scale * sky * np.array([[1], [POLARIZATION_BOOST], [POLARIZATION_BOOST]]))


def instrument_toml(channels: list[Channel], has_hwp: bool) -> str:
    text = f'sample_rate_hz = {RATE_HZ}\n\n[pointing]\nra = "RA"\ndec = "DEC"\nangle = "PA"\n'
    text += 'hwp = "HWP"\n' * has_hwp
    for c in channels:
        text += (
            f'\n[[channel]]\nname = "{c.name}"\nflags = "{c.name}_FLAG"\npair = "{c.pair}"\n'
            f"angle_deg = {c.angle_deg}\nleakage = {c.leakage}\n"
            f"offset_deg = [{c.offset_deg[0]:.3f}, {c.offset_deg[1]:.3f}]\n"
            f"volts_per_k = {c.volts_per_k}\ntime_constants_s = [{c.tau_s}]\n"
            f"highpass_hz = {HIGHPASS_HZ}\n"
            f'lowpass = {{ kind = "butterworth", order = {LOWPASS_ORDER}, cutoff_hz = {LOWPASS_HZ} }}\n')
    return text


def write_survey(args: argparse.Namespace) -> None:
    rng = np.random.default_rng(args.seed)
    kept = slice(LEAD_IN, LEAD_IN + int(args.hours * 3600 * RATE_HZ))
    n = fft.next_fast_len(kept.stop + LEAD_IN, real=True)
    t = (np.arange(n) - LEAD_IN) / RATE_HZ
    f = fft.rfftfreq(n, 1 / RATE_HZ)
    channels, sky = focal_plane(rng, args.pairs, args.white), true_sky(args)
    ra, dec, angle = boresight(t, args)
    hwp = (np.pi * args.hwp_hz * t) % (2 * np.pi) if args.hwp_hz else None
    common_psd = args.common**2 * (0.1 / np.maximum(f, 1e-4)) ** 2
    common = coloured(rng, common_psd, n)

    (args.out / "run").mkdir(parents=True)
    run = gd.dirfile(str(args.out / "run"), gd.RDWR | gd.CREAT | gd.UNENCODED)

    def put(name: str, values: Array, kind: int) -> None:
        run.add(gd.entry(gd.RAW_ENTRY, name, 0, (kind, 1)))
        run.putdata(name, np.ascontiguousarray(values[kept]), first_frame=0)

    for name, values in {"RA": ra, "DEC": dec, "PA": angle, "HWP": hwp}.items():
        if values is not None:
            put(name, np.degrees(values), gd.FLOAT64)

    ideal: dict[str, list[Any]] = {key: [] for key in ("pixel", "cos", "sin", "data", "noise")}
    for c in channels:
        d_ra, d_dec, psi = detector_pointing(ra, dec, angle, hwp, c.offset_deg, c.angle_deg)
        pixel = hp.ang2pix(args.nside, np.pi / 2 - d_dec, d_ra)
        gamma = (1 - c.leakage) / (1 + c.leakage)
        cos, sin = gamma * np.cos(2 * psi), -gamma * np.sin(2 * psi)  # psi is IAU, the sky COSMO
        noise = (c.white_k_per_rthz, c.knee_hz, c.slope)
        kelvin = sky[0, pixel] + sky[1, pixel] * cos + sky[2, pixel] * sin
        kelvin += common + coloured(rng, noise_psd(f, *noise), n)
        volts = c.volts_per_k * fft.irfft(fft.rfft(kelvin) * c.transfer(f), n)
        flags = np.zeros(n, np.uint8)
        for start in rng.integers(0, n - 200, int(args.flagged * n / 100)):
            gap = slice(start, start + rng.integers(20, 180))
            flags[gap], volts[gap] = 1, 10.0
        put(c.name, volts, gd.FLOAT64)
        put(c.name + "_FLAG", flags, gd.UINT8)
        for key, values in (("pixel", pixel.astype(np.int32)), ("cos", cos.astype(np.float32)),
                            ("sin", sin.astype(np.float32)), ("data", kelvin)):
            ideal[key].append(values[kept])
        ideal["noise"].append(noise)
    run.close()

    (args.out / "run" / "instrument.toml").write_text(instrument_toml(channels, hwp is not None))
    hp.write_map(str(args.out / "sky.fits"), sky, coord="C", column_units="K", dtype=np.float64,
                 extra_header=[("POLCCONV", "COSMO")])
    np.savez(args.out / "ideal.npz", common=args.common, **ideal)


def options() -> argparse.ArgumentParser:
    p = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    p.add_argument("out", type=Path)
    for name, default, meaning in (
        ("hours", 4.0, "length of the run"), ("pairs", 4, "PSB pairs"), ("nside", 128, "sky resolution"),
        ("seed", 1, "random seed"), ("latitude", -78.0, "site, degrees"), ("ra", 82.5, "field centre, degrees"),
        ("dec", -45.0, "field centre, degrees"), ("width", 16.0, "scan throw, degrees"),
        ("scan-period", 80.0, "seconds"), ("white", 2.3e-4, "white noise, K/sqrt(Hz), one-sided"),
        ("common", 0.0, "1/f^2 noise common to all channels, K/sqrt(Hz) at 0.1 Hz"),
        ("flagged", 0.07, "fraction of samples flagged, and overwritten with 10 V"),
        ("hwp-hz", 0.0, "turns per second of the polarization angle"),
        ("sky-scale", 1.0, "K per unit of --sky; 0 gives an empty sky"),
    ):
        p.add_argument(f"--{name}", type=type(default), default=default, help=f"{meaning} ({default})")
    p.add_argument("--sky", help="a HEALPix IQU map to observe in place of a LCDM realization")
    return p


if __name__ == "__main__":
    write_survey(options().parse_args())
