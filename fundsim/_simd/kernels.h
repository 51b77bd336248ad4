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
    CACHED_BYTES = 1 << 19, /* a larger table is fetched ahead of its use */
    ALIGNMENT = 64 /* bytes in the widest vector; scratch memory starts on such a boundary */
};

/* What a stream is drawn for, so that adding one kind of draw never shifts another. */
typedef enum {
    HOURS, MEMBER, CHANGES, ECONOMY, DEATHS, INDICATORS, CAREERS, HIRES, RANKS, TREND, RETURNS,
    LEVEL, CLAIMS, CLAIM_TOTALS
} Purpose;

/* Hours below are whole quanta. Row 0 is the first period of the warm-up. What the economy moves
 * (short_of, level and pace) is one path's for `workers`, and a tile for `workers_abreast`. */

/* A period's hours are under 2^23 quanta, so a lane can add this many before it overflows. */
enum { WORKERS_PER_LANE = 256 };

enum { RANK_BITS = 15, FIRST_HIRE = 1 << 30 }; /* a boom's hires are numbered from FIRST_HIRE */

/* What the economy does to members on one path; see jobs.h. */
typedef struct {
    const float *pace;    /* [rows] multiplies real hours; NULL for 1 */
    const int32_t *limit; /* [rows] the highest rank at work; NULL if there are no layoffs */
    uint32_t turn;
} Climate;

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
} Pool;

typedef struct {
    uint64_t key;
    int32_t warm_up, horizon; /* rows before period 1, an even number, and from it on */
    float sd;
    Pool pool;                /* unused if it has no members */
    Climate climate;
    const int32_t *mean;      /* [rows] under layoffs, what those at work add to the drawn hours */
    int32_t window_count, bank_count;
    const Window *windows;
    const Bank *banks;
    ptrdiff_t stride;         /* of the arrays by worker */
    const int32_t *recent;    /* [warm_up][stride] real hours; NULL to draw the warm-up */
    int32_t earned_periods;
    const int32_t *earned;    /* [earned_periods][stride] -1 where a bank has bought cover */
} Workforce;

enum { SQUAD = 256, SIZE_BITS = 4 };

/* The rows that a place draws from. The size has SIZE_BITS of fraction, and may run past the last
 * donor, which leaves the place vacant. All zeros stands for the year's pool of an open place. */
typedef struct { uint32_t start, size; } Donors;

#define ROW_BYTES(periods, number_bytes) (((periods) * (number_bytes) + sizeof(Donors) + 15) / 16 * 16)

/* Projected members. A place has one holder after another. Arrays of `void` hold 16-bit or 32-bit
 * numbers, by the kernel. A bank's rows count from period 1, and a window has one short_of. */
typedef struct {
    uint64_t key;
    int32_t horizon, periods_per_year, years, generations;
    int32_t corrections; /* whether any hours are negative */
    uint32_t places, first_joiner, vacant; /* the last two are rows */
    const void *table;         /* rows of ROW_BYTES: a year's hours, and last the next Donors */
    const uint32_t *first_row; /* [places] one whose Donors are those of the place's first year */
    const Donors *open;        /* [years] */
    int32_t window_count, bank_count, reach, earned_periods;
    const Window *windows;
    const Bank *banks;
    ptrdiff_t stride;
    const void *recent;   /* [reach][stride] */
    const void *accounts; /* [banks][4][stride] balance, established, misses, has worked */
    const void *earned;   /* [earned_periods][stride] -1 where the record has decided on cover */
} Roster;

typedef struct {
    int32_t warm_up, horizon, from_today;
    double sd, persistence, start; /* a start of NaN is drawn */
    double farthest, lowest;       /* bounds on Z and on the multiplier */
} Economy;

/* An amount in period t is expected[t], times the path's factor[step[t]] if there is one. */
typedef struct {
    const double *expected;
    const int32_t *step;
    const double *factor;
} Price;

typedef struct {
    int32_t horizon, periods_per_year;
    const double *contribution_rate, *expenses, *discount;
    Price premium, cost;
    double floor;
    double reserve, below, rate_rise, benefit_cut, most_acts; /* the trustees' policy */
} Ledger;

/* The tiles that a ledger takes in. Those after `covered` may be NULL. */
typedef struct {
    const double *hours, *covered;
    const double *claims; /* [levels] tiles; see claims.h */
    const double *other;  /* further payments, in dollars */
    const double *excess; /* growth beyond the mean return */
    int32_t levels;
    double counted[TILE]; /* 1 for a lane that holds a path, else 0 */
} Flows;

enum { CLAIMS_PER_CHUNK = 1 << 16, MOMENT_POINTS = 2048 };

typedef struct {
    uint64_t key;
    int32_t horizon, levels;
    float relief;         /* what a cut in benefits multiplies the stop-loss by */
    float sigma;          /* of the lognormal, if there is no sample */
    uint32_t count;       /* of the sample */
    const int32_t *alias; /* [count][3] a 31-bit threshold, and the floats up to it and above it */
    float first_log, log_step;
    const float *moments; /* [MOMENT_POINTS][3] of a claim, for limits evenly spaced in logarithm */
} Claims;

enum { MEAN, FADING_MEAN, HIGH, LOW, FADING_HIGH, FADING_LOW, SHORTAGE };

/* The fields after `span` describe a SHORTAGE's bank, in periods of the usual hours. */
typedef struct { float kind, span, slope, charge, cap, opening; } Summary;

/* Term k of period t is the larger of knots[k] and the row sources[t][k] of the series. */
typedef struct {
    int32_t horizon, rows, known_rows; /* the economy does not touch the first known_rows */
    int32_t summary_count, term_count, factor_size;
    double members;
    const Summary *summaries;
    const int32_t *sources;         /* [horizon][term_count] */
    const float *knots, *weights;   /* [term_count], and [horizon][term_count] */
    const double *hours, *covered;  /* [horizon] for one member */
    const float *factor;            /* square and lower triangular; rows go H(1), n(1), H(2), ... */
} Surrogate;

/* The parts of a fund's covariance that do not depend on the economy. */
typedef struct {
    int32_t horizon, length, band;
    double workers, sd;
    const int32_t *end; /* [horizon] the last period of each window, counted from 1 */
    const double *contribution_rate, *premium;
} Conditional;

/* What a scan takes and gives besides the changes; see paths.h. Any pointer may be NULL. */
typedef struct {
    const double *floors, *excess;
    double reserve;
    double *totals, *kept;
} Outlook;

typedef void Projection(const Roster *, uint64_t path, const Climate *, uint32_t first,
                        uint32_t stop, int hired, double *hours, double *covered, void *scratch);

typedef struct {
    const char *name;
    void (*workers)(const Workforce *, uint64_t path, uint32_t first, uint32_t stop,
                    double *hours, double *covered, void *scratch);
    void (*workers_abreast)(const Workforce *, uint64_t first_path, int paths, uint32_t count,
                            double *hours, double *covered, void *scratch);
    Projection *project_narrow, *project_wide;
    void (*normals)(uint64_t key, Purpose, uint64_t first_path, int before, int after, float *tile);
    void (*uniforms)(uint64_t key, Purpose, uint64_t path, uint32_t count, double *out);
    void (*swings)(const Economy *, const float *noise, double *multiplier);
    void (*powers)(ptrdiff_t count, const float *multiplier, float headcount, float *jobs);
    void (*growth)(int horizon, double shared, double own, const float *economy, const float *noise,
                   double *excess);
    void (*claims_due)(const Ledger *, const double *covered, const double *stop_loss, double *due,
                       double *limit);
    void (*draw_claims)(const Claims *, uint64_t first_path, int period, uint32_t chunk,
                        const double *due, const double *limit, double *totals);
    void (*approximate_claims)(const Claims *, const double *due, const double *limit,
                               const float *normals, double *totals);
    void (*book)(const Ledger *, const Flows *, double *changes, double *floors, double *acts,
                 double *sums);
    void (*scan)(int periods, int paths, const double *discount, double *balance, double *tile,
                 const Outlook *);
    void (*summaries)(const Surrogate *, const double *multiplier, float *series);
    void (*foresee)(const Surrogate *, const double *multiplier, const float *series,
                    const float *normals, double *hours, double *covered, void *scratch);
    void (*correlate)(int horizon, int band, const double *mean, const double *factor,
                      const float *normals, double *changes, void *scratch);
    void (*conditional)(const Conditional *, const double *z, const float *normals,
                        double *changes, void *scratch);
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
