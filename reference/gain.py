#!/usr/bin/python3
"""Say how much of a smooth sky a map has kept, and how noisy it is.

    gain.py SPOILT MAP.fits [--most-loss SHARE] [--most-uk UK]

SPOILT is a folder from `spoil.py --smooth-sky`. A pixel's own width costs under 0.5% at nside 256.
The error is the hit-weighted rms of what the smooth sky, at its fitted gain, and a plane leave over.
Exits 1 above either limit.
"""
import argparse
import sys
from pathlib import Path

import healpy as hp
import numpy as np

LEAST_HITS = 200

p = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
p.add_argument("spoilt", type=Path)
p.add_argument("map", type=Path)
p.add_argument("--most-loss", type=float, default=0.02)
p.add_argument("--most-uk", type=float, default=np.inf)
args = p.parse_args()

found, sky, smooth = (hp.read_map(str(path), field=(0, 1, 2), dtype=np.float64)
                      for path in (args.map, args.spoilt / "sky.fits", args.spoilt / "smooth.fits"))
hits = hp.read_map(str(args.map.with_name("hits.fits")))
pixels = np.flatnonzero(hp.mask_good(found).all(0) & (hits >= LEAST_HITS))
weight = np.sqrt(hits[pixels] / hits[pixels].sum())
plane = np.array(hp.pix2vec(hp.get_nside(sky), pixels))
gains, errors_uk = [], []
for added, kept in zip(smooth[:, pixels], (found - sky)[:, pixels] * weight):
    terms = np.vstack([added, np.ones(pixels.size), plane]) * weight
    fit = np.linalg.lstsq(terms.T, kept, rcond=None)[0]
    gains.append(fit[0])
    errors_uk.append(1e6 * np.linalg.norm(kept - fit @ terms))
print("gain on the smooth sky: I {:.3f}, Q {:.3f}, U {:.3f}; error {:.0f}, {:.0f} and {:.0f} uK"
      .format(*gains, *errors_uk))
sys.exit(int(max(abs(gain - 1) for gain in gains) > args.most_loss or max(errors_uk) > args.most_uk))
