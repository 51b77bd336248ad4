# The C kernels, and the choice among their builds. _simd/kernels.h documents the structures.

cdef extern from "_simd/kernels.h" nogil:
    enum:
        TILE, PADDING, ALIGNMENT, WORKERS_PER_LANE, BIVARIATE_BATCH

    ctypedef enum Purpose:
        CHANGES, ECONOMY, DEATHS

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
        const float *multiplier

    ctypedef struct Workforce:
        uint64_t key
        int32_t warm_up, horizon, window_count, bank_count, earned_periods
        float sd
        Pool pool
        const Window *windows
        const Bank *banks
        Py_ssize_t stride
        const int32_t *recent
        const int32_t *earned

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
        void (*scan)(
            int, int, const double *, double *, double *, double *, double *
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


cdef class Scratch:
    """Uninitialised memory, aligned for the widest vector, that lives as long as this object."""

    cdef cnp.ndarray owner
    cdef void *data

    def __cinit__(self, Py_ssize_t size):
        self.owner = np.empty(size + ALIGNMENT, np.uint8)
        cdef char *start = <char *>cnp.PyArray_DATA(self.owner)
        self.data = start + (ALIGNMENT - <uintptr_t>start % ALIGNMENT) % ALIGNMENT


cdef inline Scratch tile_of_doubles(Py_ssize_t rows):
    return Scratch(rows * TILE * sizeof(double))


cdef inline Scratch tile_of_normals(Py_ssize_t rows):
    return Scratch(rows * TILE * sizeof(float))


cdef inline void load_tile(
    const double[:, ::1] rows, Py_ssize_t first, double *tile
) noexcept nogil:
    """Turn TILE rows, from `first` on, into columns. The last row stands in for missing ones."""
    cdef Py_ssize_t lane, t, row
    for lane in range(TILE):
        row = min(first + lane, rows.shape[0] - 1)
        for t in range(rows.shape[1]):
            tile[t * TILE + lane] = rows[row, t]
