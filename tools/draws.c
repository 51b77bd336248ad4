/* Prints a line for each build of the kernels: its name, a hash of draws that must be the same
 * bits in every build, and two sums that may differ by rounding. */
#include <stdio.h>
#include <string.h>

#include "kernels.h"

enum { PERIODS = 37, WARM_UP = 6, ROWS = WARM_UP + PERIODS, POINTS = 250 };

static uint64_t hash;
static unsigned char memory[1 << 17];

static void absorb(const void *data, size_t size)
{
    for (size_t i = 0; i < size; i++) hash = (hash ^ ((const unsigned char *)data)[i]) * 0x100000001B3u;
}

static void absorb_workers(const Kernels *k, const Workforce *w, void *scratch)
{
    double totals[2][PERIODS] = {{0}};
    k->workers(w, 0x100000005u, 0, 9003, totals[0], totals[1], scratch);
    absorb(totals, sizeof totals);
    double abreast[2][13 * PERIODS] = {{0}};
    k->workers_abreast(w, 0xFFFFFFF9u, 13, 37, abreast[0], abreast[1], scratch);
    absorb(abreast, sizeof abreast);
}

static void report(const Kernels *k)
{
    void *scratch = memory + (ALIGNMENT - (uintptr_t)memory % ALIGNMENT);
    int32_t end[PERIODS], last[PERIODS], short_of[PERIODS * TILE], level[ROWS * TILE];
    int32_t years[60], counts[TILE];
    double ones[PERIODS], factor[PERIODS][2], tile[PERIODS * TILE], z[PERIODS * TILE];
    float normals[ROWS * TILE], boom[ROWS * TILE];
    uint32_t limits[TILE];
    for (int t = 0; t < PERIODS; t++) {
        end[t] = WARM_UP + t, last[t] = t;
        ones[t] = factor[t][0] = 1, factor[t][1] = 0.3;
    }
    for (int i = 0; i < PERIODS * TILE; i++) short_of[i] = -1000 * i;
    for (int i = 0; i < ROWS * TILE; i++) level[i] = 2800000 + i, boom[i] = 1 + i / 1024.0f;
    for (int i = 0; i < 60; i++) years[i] = (i * 7919 % 61 - 30) * 40000;
    for (int i = 0; i < TILE; i++) limits[i] = 0x0F000000u * i;

    const int32_t first_year[] = {0, 2, 5};
    const Window window = {3, end, short_of};
    const Bank bank = {2900000, 5000000, 6000000, 2, 0, 0, 1, 2 - WARM_UP, level, NULL};
    Workforce w = {.key = 2026, .warm_up = WARM_UP, .horizon = PERIODS, .sd = 9e5f};
    w.windows = &window, w.banks = &bank;
    hash = 0xCBF29CE484222325u;
    for (int model = 1; model < 8; model++) {
        w.window_count = model & 1, w.bank_count = model >> 1 & 1;
        if (model > 3) w.pool = (Pool){2, 12, first_year, years, boom};
        absorb_workers(k, &w, scratch);
    }
    k->normals(7, CHANGES, 0xFFFFFFF9u, WARM_UP, PERIODS, normals);
    absorb(normals, sizeof normals);
    k->count_normal(7, 0, 0, 100001, normals, counts);
    absorb(counts, sizeof counts);
    k->count_uniform(7, 0, 0, 1001, limits, counts);
    absorb(counts, sizeof counts);
    k->uniforms(7, DEATHS, 3, PERIODS * TILE, tile);
    for (int i = 0; i < PERIODS * TILE; i++) z[i] = tile[i] -= 0.5;
    double balance[TILE] = {0}, totals[5 * PERIODS] = {0};
    k->scan(PERIODS, 13, ones, balance, tile, totals, NULL);
    absorb(tile, sizeof tile);
    absorb(totals, sizeof totals);

    const Conditional model = {PERIODS, 20, 20, 100, 0.5, last, ones, ones};
    double h[POINTS], rho[POINTS], chances[POINTS], changes = 0, digits = 0;
    k->correlate(PERIODS, 1, ones, factor[0], normals, tile, scratch);
    k->conditional(&model, z, normals, tile, scratch);
    for (int i = 0; i < PERIODS * TILE; i++) changes += tile[i];
    for (int i = 0; i < POINTS; i++) h[i] = 2.0 * normals[i], rho[i] = 2 * z[POINTS + i];
    k->bivariate(POINTS, h, z, rho, chances);
    for (int i = 0; i < POINTS; i++) { /* a small value counts as much as a large one */
        while (chances[i] > 1e-300 && chances[i] < 0.1) chances[i] *= 10;
        digits += chances[i];
    }
    printf("%-9s %016llx %.10e %.10e\n", k->name, (unsigned long long)hash, changes, digits);
}

#ifdef ONLY
extern const Kernels ONLY;
#endif

int main(void)
{
#ifdef ONLY
    report(&ONLY);
#else
    for (int i = 0; fundsim_kernels(i); i++) report(fundsim_kernels(i));
#endif
    return 0;
}
