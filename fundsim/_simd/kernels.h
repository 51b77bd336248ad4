/* What Cython sees of the vector code: one table of functions for each instruction set. */
#ifndef FUNDSIM_KERNELS_H
#define FUNDSIM_KERNELS_H

#include <stddef.h>
#include <stdint.h>

/* The vector builds need the vector types of GCC or Clang. Other compilers get plain C. */
#if (defined(__GNUC__) || defined(__clang__)) && !defined(FUNDSIM_PLAIN_C)
#if defined(__x86_64__)
#define FUNDSIM_X86
#elif defined(__aarch64__)
#define FUNDSIM_ARM
#endif
#endif

#if defined(__GNUC__) || defined(__clang__)
#define PREFETCH(address) __builtin_prefetch(address)
#else
#define PREFETCH(address) ((void)0)
#endif

enum {
    TILE = 16,     /* paths handled at once; a tile is an array [periods][TILE] */
    PADDING = 32,  /* arrays by worker are padded to a multiple of this */
    ALIGNMENT = 64 /* bytes in the widest vector; scratch memory starts on such a boundary */
};

/* What a stream is drawn for, so that adding one kind of draw never shifts another. */
typedef enum { HOURS, MEMBER, CHANGES, ECONOMY, DEATHS, INDICATORS } Purpose;

/* Hours below are whole quanta. Row 0 is the first period of the warm-up. What the economy moves
 * (short_of, level and multiplier) is one path's for `workers`, and a tile for `workers_abreast`. */

/* A period's hours are under 2^23 quanta, so a lane can add this many before it overflows. */
enum { WORKERS_PER_LANE = 256 };

/* Covered in t when the `length` rows before row end[t] total more than short_of[t]. */
typedef struct {
    int32_t length;
    const int32_t *end;
    const int32_t *short_of;
} Window;

typedef struct {
    int32_t charge, initial, cap;
    int32_t patience;       /* closings without qualifying that forfeit the bank; -1 for never */
    int32_t first_row;      /* the first row credited */
    int32_t first_closing;  /* the first row at whose end workers may qualify */
    int32_t every;          /* rows between closings */
    int32_t reach;          /* a closing at row r covers from period index r + reach */
    const int32_t *level;   /* [rows] what everyone works besides the drawn hours */
    const int32_t *opening; /* [3][stride] balance, established, misses; NULL for empty banks */
} Bank;

/* Members' real years, to draw from in place of normal hours. */
typedef struct {
    int32_t members, periods_per_year;
    const int32_t *first_year; /* [members + 1] each member's first row in `hours` */
    const int32_t *hours;      /* [years][periods_per_year] */
    const float *multiplier;   /* [rows] the economy; NULL for none */
} Pool;

typedef struct {
    uint64_t key;
    int32_t warm_up, horizon; /* rows before period 1, an even number, and from it on */
    float sd;
    Pool pool;                /* unused if it has no members */
    int32_t window_count, bank_count;
    const Window *windows;
    const Bank *banks;
    ptrdiff_t stride;         /* of the arrays by worker */
    const int32_t *recent;    /* [warm_up][stride] real hours; NULL to draw the warm-up */
    int32_t earned_periods;
    const int32_t *earned;    /* [earned_periods][stride] -1 where a bank has bought cover */
} Workforce;

/* The parts of a fund's covariance that do not depend on the economy. */
typedef struct {
    int32_t horizon, length, band;
    double workers, sd;
    const int32_t *end; /* [horizon] the last period of each window, counted from 1 */
    const double *contribution_rate, *premium;
} Conditional;

typedef struct {
    const char *name;
    void (*workers)(const Workforce *, uint64_t path, uint32_t first, uint32_t stop,
                    double *hours, double *covered, void *scratch);
    void (*workers_abreast)(const Workforce *, uint64_t first_path, int paths, uint32_t count,
                            double *hours, double *covered, void *scratch);
    void (*normals)(uint64_t key, Purpose, uint64_t first_path, int before, int after, float *tile);
    void (*uniforms)(uint64_t key, Purpose, uint64_t path, uint32_t count, double *out);
    void (*correlate)(int horizon, int band, const double *mean, const double *factor,
                      const float *normals, double *changes, void *scratch);
    void (*conditional)(const Conditional *, const double *z, const float *normals,
                        double *changes, void *scratch);
    void (*scan)(int periods, int paths, const double *discount, double *balance, double *tile,
                 double *totals, double *kept);
    void (*bivariate)(ptrdiff_t count, const double *h, const double *k, const double *rho,
                      double *out);
    double (*covariance)(double h, double k, double rho);
    void (*count_uniform)(uint64_t key, uint64_t first_trial, uint32_t chunk, int32_t draws,
                          const uint32_t *limits, int32_t *counts);
    void (*count_normal)(uint64_t key, uint64_t first_trial, uint32_t chunk, int32_t draws,
                         const float *limits, int32_t *counts);
} Kernels;

enum { BIVARIATE_BATCH = 256 }; /* the most points that `bivariate` takes in one call */

/* The index-th table that this CPU can run, slowest first; NULL past the last. */
const Kernels *fundsim_kernels(int index);

#endif
