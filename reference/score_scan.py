#!/usr/bin/python3
"""Score a map of a scan whose answer is known.

    score_scan.py SCANS ic443 MAP.fits                       at nside 4096; exits 1 outside its limits
    score_scan.py SCANS toast-NAME MAP.fits [--most I Q U]   errors in uK against the true sky

SCANS is the folder that holds ic443-answer.npz and toast-NAME/truth.npz. They are no part of the project.
"""
import argparse
import sys
from pathlib import Path
from typing import Any, TypeAlias

import healpy as hp
import numpy as np
from astropy.io import fits
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]

REMNANT, BURST = (94.25, 22.57), (94.802, 22.933)


def values_at(path: Path, nested_pixels: Array) -> Array:
    """The Stokes columns of a NESTED map, full or partial, at these pixels; NaN where unsolved."""
    table = fits.getdata(path, 1)
    stokes = np.array([table[name].ravel() for name in table.names if name != "PIXEL"], float)
    listed = table["PIXEL"].ravel() if "PIXEL" in table.names else np.arange(stokes.shape[1])
    order = np.argsort(listed)
    rows = order[np.minimum(np.searchsorted(listed[order], nested_pixels), listed.size - 1)]
    return np.where((listed[rows] == nested_pixels) & (stokes[:, rows] > -1e29), stokes[:, rows], np.nan)


def offsets_deg(nested_pixels: Array, centre: tuple[float, float]) -> tuple[Array, Array]:
    ra, dec = hp.pix2ang(4096, nested_pixels, nest=True, lonlat=True)
    return (ra - centre[0]) * np.cos(np.radians(centre[1])), dec - centre[1]


def score_remnant(scans: Path, path: Path) -> bool:
    answer = np.load(scans / "ic443-answer.npz")
    pixels, found = answer["pixel"], values_at(path, answer["pixel"])[0]
    x, y = offsets_deg(pixels, REMNANT)
    inside, solved = np.hypot(x, y) < 0.72, np.isfinite(found)
    plane, used = np.c_[x, y, np.ones(x.size)], inside & solved
    fit = np.linalg.lstsq(np.c_[answer["I"], plane][used], found[used], rcond=None)[0]
    level = found - plane @ fit[1:]
    off_mk = 1e3 * level[used & (np.hypot(x, y) > 0.55)].std()
    burst_mk = 1e3 * np.nanmax(level[np.hypot(*offsets_deg(pixels, BURST)) < 0.03])
    print(f"amplitude {fit[0]:.3f} of the answer, {off_mk:.1f} mK rms off the source, "
          f"{burst_mk:.0f} mK at the burst, {solved[inside].mean():.1%} solved")
    return bool(abs(fit[0] - 1) <= 0.07 and off_mk <= 20 and burst_mk <= 80 and solved[inside].mean() >= 0.97)


def score_simulated(folder: Path, path: Path, most_uk: list[float]) -> bool:
    truth = np.load(folder / "truth.npz")
    error = 1e6 * (values_at(path, hp.ring2nest(int(truth["nside"]), truth["pixel"])) - truth["sky"])
    solved = np.isfinite(error).all(0)
    error, hits = error[:, solved], truth["hits"][solved]
    error[0] -= np.average(error[0], weights=hits)
    rms = np.sqrt(np.average(error**2, axis=1, weights=hits))
    print("error {:.1f}, {:.1f} and {:.1f} uK in I, Q and U; {:.1%} solved".format(*rms, solved.mean()))
    return bool((rms <= most_uk).all()) and solved.mean() >= 0.98


if __name__ == "__main__":
    p = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    p.add_argument("scans", type=Path)
    p.add_argument("scan")
    p.add_argument("map", type=Path)
    p.add_argument("--most", type=float, nargs=3, default=[np.inf] * 3, metavar="UK")
    args = p.parse_args()
    if args.scan == "ic443":
        sys.exit(not score_remnant(args.scans, args.map))
    sys.exit(not score_simulated(args.scans / args.scan, args.map, args.most))
