/* The speed baseline: one GLS iteration, A^T N^-1 A m, the way compiled map-makers do it.
 * Double precision, pointing held in memory, one measured FFTW plan per hour-long chunk, one thread.
 *
 *   cc -O3 -march=native baseline.c -o baseline -lfftw3 -lm && ./baseline
 *
 * With -DSINGLE, and -lfftw3f for -lfftw3, the same in single precision.
 *
 * Prints the best of several passes, in nanoseconds per detector sample.
 */
#include <fftw3.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#ifdef SINGLE
typedef float real;
#define FFTW(name) fftwf_##name
#else
typedef double real;
#define FFTW(name) fftw_##name
#endif

enum { SAMPLES = 216000, PADDED = 262144, BINS = PADDED / 2 + 1, CHUNKS = 64, SIDE = 512, PASSES = 7 };

typedef struct {
    int pixel[SAMPLES];
    real cos[SAMPLES], sin[SAMPLES], weight[BINS];
} Chunk;

static real map[SIDE * SIDE][3], result[SIDE * SIDE][3];

static double cpu_seconds(void) { return (double)clock() / CLOCKS_PER_SEC; }

/* An 80 s triangle scan at 60 Hz across a square field, turned a little further in each chunk. */
static void scan(Chunk *chunk, double turn) {
    for (int i = 0; i < SAMPLES; i++) {
        double across = 0.5 * (fabs(fmod(i / 2400.0, 2) - 1) - 0.5), along = 0.4 * ((double)i / SAMPLES - 0.5);
        int x = SIDE * (0.5 + across * cos(turn) - along * sin(turn));
        int y = SIDE * (0.5 + across * sin(turn) + along * cos(turn));
        chunk->pixel[i] = y * SIDE + x;
        chunk->cos[i] = cos(2 * turn + across);
        chunk->sin[i] = sin(2 * turn + across);
    }
    for (int k = 0; k < BINS; k++) chunk->weight[k] = (double)k * k / (k * (double)k + 2e5) / PADDED;
}

int main(void) {
    Chunk *chunks = malloc(CHUNKS * sizeof *chunks);
    real *stream = FFTW(alloc_real)(PADDED);
    double best = INFINITY;
    FFTW(complex) *spectrum = FFTW(alloc_complex)(BINS);
    if (!chunks || !stream || !spectrum) return fputs("out of memory\n", stderr), 1;
    FFTW(plan) forward = FFTW(plan_dft_r2c_1d)(PADDED, stream, spectrum, FFTW_MEASURE);
    FFTW(plan) inverse = FFTW(plan_dft_c2r_1d)(PADDED, spectrum, stream, FFTW_MEASURE);
    for (int c = 0; c < CHUNKS; c++) scan(chunks + c, 0.26 * c);
    for (int p = 0; p < SIDE * SIDE; p++)
        for (int k = 0; k < 3; k++) map[p][k] = drand48() - 0.5;

    for (int pass = 0; pass < PASSES; pass++) {
        double start = cpu_seconds();
        memset(result, 0, sizeof result);
        for (const Chunk *c = chunks; c < chunks + CHUNKS; c++) {
            for (int i = 0; i < SAMPLES; i++) {
                const real *m = map[c->pixel[i]];
                stream[i] = m[0] + m[1] * c->cos[i] + m[2] * c->sin[i];
            }
            memset(stream + SAMPLES, 0, (PADDED - SAMPLES) * sizeof *stream);
            FFTW(execute)(forward);
            for (int k = 0; k < BINS; k++) spectrum[k][0] *= c->weight[k], spectrum[k][1] *= c->weight[k];
            FFTW(execute)(inverse);
            for (int i = 0; i < SAMPLES; i++) {
                real *r = result[c->pixel[i]];
                r[0] += stream[i], r[1] += stream[i] * c->cos[i], r[2] += stream[i] * c->sin[i];
            }
        }
        best = fmin(best, cpu_seconds() - start);
    }

    double energy = 0; /* m^T A^T N^-1 A m is positive if the operator ran */
    for (int p = 0; p < SIDE * SIDE; p++)
        for (int k = 0; k < 3; k++) energy += map[p][k] * result[p][k];
    printf("%.3f\n", best * 1e9 / ((double)CHUNKS * SAMPLES));
    return !(energy > 0);
}
