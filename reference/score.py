#!/usr/bin/python3
"""Score a map against the best that its survey allows.

    score.py SURVEY MAP.fits [--most-i R] [--most-p R]

SURVEY is a folder written by survey.py. The ideal map is the GLS solution given
what no real analysis has: the true noise spectra, and the streams before the
transfer function with no sample lost. A score is the hit-weighted rms error of
MAP over that of the ideal map, so 7% of samples flagged costs about 1.04 by itself.
Both errors leave out a quadratic across the field: its few modes vary much from run
to run. A third, looser figure keeps them in. Exits 1 above the limits.
"""
import argparse
import sys
from collections.abc import Callable
from pathlib import Path

import healpy as hp
import numpy as np
from scipy import fft
from scipy.sparse.linalg import LinearOperator, cg

from survey import RATE_HZ, Array, noise_psd

LEAST_HITS = 200
LEAST_RCOND = 1e-2


def ideal_map(survey: Path, sky: Array) -> dict[str, Array]:
    ideal = dict(np.load(survey / "ideal.npz"))
    seen, pixel = np.unique(ideal["pixel"], return_inverse=True)
    pixel = pixel.reshape(ideal["pixel"].shape)
    response = np.array([np.ones(pixel.shape), ideal["cos"], ideal["sin"]])

    def project(m: Array) -> Array:
        return np.asarray(sum(m[k][pixel] * response[k] for k in range(3)))

    def accumulate(stream: Array) -> Array:
        return np.array([np.bincount(pixel.ravel(), (stream * r).ravel(), seen.size) for r in response])

    noise = ideal["data"] - project(sky[:, seen])
    blocks = np.array([accumulate(r) for r in response]).transpose(2, 0, 1)
    eigenvalues = np.linalg.eigvalsh(blocks)
    rcond = eigenvalues[:, 0] / np.maximum(eigenvalues[:, 2], 1e-30)
    inverse = np.linalg.pinv(blocks, rcond=1e-6, hermitian=True)

    n = pixel.shape[1]
    padded = fft.next_fast_len(n + 216000, real=True)
    f = fft.rfftfreq(padded, 1 / RATE_HZ)
    weight = np.array([1 / noise_psd(f, *model) for model in ideal["noise"]])
    common = ideal["common"] ** 2 * (0.1 / np.maximum(f, 1e-4)) ** 2
    shared = common / (1 + common * weight.sum(0))  # Woodbury term of the common mode

    def weigh(stream: Array) -> Array:
        spectrum = fft.rfft(stream, padded, workers=-1) * weight
        return np.asarray(fft.irfft(spectrum - weight * shared * spectrum.sum(0), padded, workers=-1)[:, :n])

    def precondition(m: Array) -> Array:
        return np.asarray(np.einsum("pij,jp->ip", inverse, m))

    def operator(apply: Callable[[Array], Array]) -> LinearOperator:
        return LinearOperator((3 * seen.size,) * 2, lambda m: apply(m.reshape(3, -1)).ravel())

    ends = np.linspace(noise[:, :600].mean(1), noise[:, -600:].mean(1), n, axis=1)
    error, _ = cg(operator(lambda m: accumulate(weigh(project(m)))), accumulate(weigh(noise - ends)).ravel(),
                  tol=1e-4, atol=0, maxiter=150, M=operator(precondition))
    kept = (blocks[:, 0, 0] >= LEAST_HITS) & (rcond >= LEAST_RCOND)
    return {"pixel": seen[kept], "hits": blocks[kept, 0, 0], "error": error.reshape(3, -1)[:, kept]}


def rms(error: Array, hits: Array, direction: Array) -> tuple[float, float]:
    """Hit-weighted rms of I, and of Q and U together, about the best-fitting quadratic."""
    terms = np.vstack([np.ones(hits.size), direction])
    weight = np.sqrt(hits / hits.sum())
    quadratic = (terms[:, None] * terms).reshape(16, -1) * weight
    error = error * weight
    error -= np.linalg.lstsq(quadratic.T, error.T, rcond=1e-4)[0].T @ quadratic
    i, q, u = (error**2).sum(1)
    return np.sqrt(i), np.sqrt((q + u) / 2)


def spread(error: Array, hits: Array) -> float:
    """Hit-weighted rms of I, Q and U together, each about its mean."""
    error = error - np.average(error, axis=1, weights=hits, keepdims=True)
    return float(np.sqrt(np.average((error**2).mean(0), weights=hits)))


def main() -> int:
    p = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    p.add_argument("survey", type=Path)
    p.add_argument("map")
    p.add_argument("--most-i", type=float, default=1.10)
    p.add_argument("--most-p", type=float, default=1.10)
    p.add_argument("--most-whole", type=float, default=1.5)
    args = p.parse_args()

    sky = hp.read_map(str(args.survey / "sky.fits"), field=(0, 1, 2))
    cache = args.survey / "ideal_map.npz"
    if not cache.exists():
        np.savez(cache, **ideal_map(args.survey, sky))
    ideal = np.load(cache)
    found, header = hp.read_map(args.map, field=(0, 1, 2), dtype=np.float64, h=True)
    if dict(header).get("POLCCONV") == "IAU":
        found[2] = np.where(hp.mask_good(found[2]), -found[2], found[2])
    found = found[:, ideal["pixel"]]
    solved = (hp.mask_good(found) & np.isfinite(found)).all(0)
    if solved.mean() < 0.98:
        print(f"only {solved.mean():.1%} of the well-observed pixels are solved")
        return 1
    hits = ideal["hits"][solved]
    direction = np.array(hp.pix2vec(hp.get_nside(sky), ideal["pixel"][solved]))
    i, p_ = rms((found - sky[:, ideal["pixel"]])[:, solved], hits, direction)
    best_i, best_p = rms(ideal["error"][:, solved], hits, direction)
    whole = spread((found - sky[:, ideal["pixel"]])[:, solved], hits) / spread(ideal["error"][:, solved], hits)
    print(f"error over ideal: I {i / best_i:.3f} ({i * 1e6:.2f} uK), Q/U {p_ / best_p:.3f} ({p_ * 1e6:.2f} uK), "
          f"with the largest scales {whole:.2f}, {solved.sum()} pixels")
    return int(i / best_i > args.most_i or p_ / best_p > args.most_p or whole > args.most_whole)


if __name__ == "__main__":
    sys.exit(main())
