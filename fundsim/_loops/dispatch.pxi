# The C kernels, and the choice among their builds. _simd/kernels.h documents the structures.

cdef extern from "_simd/kernels.h" nogil:
    enum:
        TILE, PADDING, ALIGNMENT, WORKERS_PER_LANE, BIVARIATE_BATCH, RANK_BITS, FIRST_HIRE, SQUAD
        SIZE_BITS, CLAIMS_PER_CHUNK, MOMENT_POINTS
        MEAN, FADING_MEAN, HIGH, LOW, FADING_HIGH, FADING_LOW, SHORTAGE

    ctypedef enum Purpose:
        CHANGES, ECONOMY, DEATHS, RANKS, TREND, RETURNS, LEVEL, CLAIM_TOTALS

    ctypedef struct Climate:
        const float *pace
        const int32_t *limit
        uint32_t turn

    ctypedef struct Window:
        int32_t length
        const int32_t *end
        const int32_t *short_of

    ctypedef struct Bank:
        int32_t charge, initial, cap, patience, first_row, first_closing, every, reach
        const int32_t *level
        const int32_t *opening

    ctypedef struct Pool:
        int32_t members, periods_per_year
        const int32_t *first_year
        const int32_t *hours

    ctypedef struct Workforce:
        uint64_t key
        int32_t warm_up, horizon, window_count, bank_count, earned_periods
        float sd
        Pool pool
        Climate climate
        const int32_t *mean
        const Window *windows
        const Bank *banks
        Py_ssize_t stride
        const int32_t *recent
        const int32_t *earned

    ctypedef struct Donors:
        pass

    ctypedef struct Roster:
        uint64_t key
        int32_t horizon, periods_per_year, years, generations, corrections
        uint32_t places, first_joiner, vacant
        const void *table
        const uint32_t *first_row
        const Donors *open
        int32_t window_count, bank_count, reach, earned_periods
        const Window *windows
        const Bank *banks
        Py_ssize_t stride
        const void *recent
        const void *accounts
        const void *earned

    ctypedef struct Economy:
        int32_t warm_up, horizon, from_today
        double sd, persistence, start, farthest, lowest

    ctypedef struct Price:
        const double *expected
        const int32_t *step
        const double *factor

    ctypedef struct Ledger:
        int32_t horizon, periods_per_year
        const double *contribution_rate
        const double *expenses
        const double *discount
        Price premium, cost
        double floor, reserve, below, rate_rise, benefit_cut, most_acts

    ctypedef struct Flows:
        const double *hours
        const double *covered
        const double *claims
        const double *other
        const double *excess
        int32_t levels
        double counted[TILE]

    ctypedef struct Claims:
        uint64_t key
        int32_t horizon, levels
        float relief, sigma
        uint32_t count
        const int32_t *alias
        float first_log, log_step
        const float *moments

    ctypedef struct Summary:
        pass

    ctypedef struct Surrogate:
        int32_t horizon, rows, known_rows, summary_count, term_count, factor_size
        double members
        const Summary *summaries
        const int32_t *sources
        const float *knots
        const float *weights
        const double *hours
        const double *covered
        const float *factor

    ctypedef struct Outlook:
        const double *floors
        const double *excess
        double reserve
        double *totals
        double *kept

    ctypedef void Projection(
        const Roster *, uint64_t, const Climate *, uint32_t, uint32_t, int, double *, double *,
        void *
    ) noexcept nogil

    ctypedef struct Conditional:
        int32_t horizon, length, band
        double workers, sd
        const int32_t *end
        const double *contribution_rate
        const double *premium

    ctypedef struct Kernels:
        const char *name
        void (*workers)(
            const Workforce *, uint64_t, uint32_t, uint32_t, double *, double *, void *
        ) noexcept nogil
        void (*workers_abreast)(
            const Workforce *, uint64_t, int, uint32_t, double *, double *, void *
        ) noexcept nogil
        void (*normals)(uint64_t, Purpose, uint64_t, int, int, float *) noexcept nogil
        void (*uniforms)(uint64_t, Purpose, uint64_t, uint32_t, double *) noexcept nogil
        void (*correlate)(
            int, int, const double *, const double *, const float *, double *, void *
        ) noexcept nogil
        void (*conditional)(
            const Conditional *, const double *, const float *, double *, void *
        ) noexcept nogil
        Projection *project_narrow
        Projection *project_wide
        void (*swings)(const Economy *, const float *, double *) noexcept nogil
        void (*powers)(Py_ssize_t, const float *, float, float *) noexcept nogil
        void (*growth)(int, double, double, const float *, const float *, double *) noexcept nogil
        void (*claims_due)(
            const Ledger *, const double *, const double *, double *, double *
        ) noexcept nogil
        void (*draw_claims)(
            const Claims *, uint64_t, int, uint32_t, const double *, const double *, double *
        ) noexcept nogil
        void (*approximate_claims)(
            const Claims *, const double *, const double *, const float *, double *
        ) noexcept nogil
        void (*book)(
            const Ledger *, const Flows *, double *, double *, double *, double *
        ) noexcept nogil
        void (*scan)(int, int, const double *, double *, double *, const Outlook *) noexcept nogil
        void (*summaries)(const Surrogate *, const double *, float *) noexcept nogil
        void (*foresee)(
            const Surrogate *, const double *, const float *, const float *, double *, double *,
            void *
        ) noexcept nogil
        void (*bivariate)(
            Py_ssize_t, const double *, const double *, const double *, double *
        ) noexcept nogil
        double (*covariance)(double, double, double) noexcept nogil
        void (*count_uniform)(
            uint64_t, uint64_t, uint32_t, int32_t, const uint32_t *, int32_t *
        ) noexcept nogil
        void (*count_normal)(
            uint64_t, uint64_t, uint32_t, int32_t, const float *, int32_t *
        ) noexcept nogil

    const Kernels *fundsim_kernels(int index)
    void PREFETCH(const void *address)

cdef const Kernels *simd = fundsim_kernels(0)

PATHS_PER_TILE = TILE
WORKER_PADDING = PADDING
PLACES_PER_SQUAD = SQUAD
POOL_SIZE_BITS = SIZE_BITS
CLAIM_MOMENT_POINTS = MOMENT_POINTS
PURPOSES = {"economy": ECONOMY, "trend": TREND, "returns": RETURNS, "level": LEVEL}
SUMMARIES = {
    "mean": MEAN, "high": HIGH, "low": LOW, "shortage": SHORTAGE,
    "fading mean": FADING_MEAN, "fading high": FADING_HIGH, "fading low": FADING_LOW,
}


def instruction_sets():
    """The builds that this CPU can run, slowest first."""
    names = []
    while fundsim_kernels(len(names)) != NULL:
        names.append(fundsim_kernels(len(names)).name.decode())
    return names


def instruction_set():
    """The build in use."""
    return simd.name.decode()


def use_instruction_set(name):
    global simd
    simd = fundsim_kernels(instruction_sets().index(name))
