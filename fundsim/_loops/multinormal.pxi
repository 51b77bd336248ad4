# The closed form's engine: changes = mean + S u, with S a banded Cholesky factor. `other` is
# tiles of further payments, or None.

from libc.math cimport sqrt


def factor_rows(double[:, ::1] band, Py_ssize_t start, Py_ssize_t stop):
    """Turn rows of band[t, j] = Cov(t, t - j) into the factor S[t, t - j]; earlier rows are done.

    The covariance may be singular: a pivot that is only rounding error gives a zero column.
    """
    cdef Py_ssize_t t, i, j, width
    cdef double rest, pivot
    with nogil:
        for t in range(start, stop):
            width = min(t, band.shape[1] - 1)
            pivot = band[t, 0]
            for j in range(width, 0, -1):
                rest = band[t, j]
                for i in range(width, j, -1):
                    rest -= band[t, i] * band[t - j, i - j]
                band[t, j] = rest / band[t - j, 0] if band[t - j, 0] > 0 else 0
                pivot -= band[t, j] * band[t, j]
            band[t, 0] = sqrt(pivot) if pivot > 1e-12 * band[t, 0] else 0


def scan_multinormal(
    Scan scan, uint64_t key, uint64_t first_path, const double[::1] mean,
    const double[:, ::1] factor, const double[:, :, ::1] other,
):
    """Draw and scan paths that share one mean and one (horizon, band + 1) factor."""
    cdef Scratch normals = tile_of_floats(scan.horizon), wide = tile_of_doubles(scan.horizon)
    cdef Py_ssize_t tile, first
    with nogil:
        for tile in range(tiles_for(scan.paths)):
            first = tile * TILE
            simd.normals(key, CHANGES, first_path + first, 0, scan.horizon, <float *>normals.data)
            simd.correlate(
                scan.horizon, factor.shape[1] - 1, &mean[0], &factor[0, 0],
                <float *>normals.data, scan.tile, wide.data,
            )
            scan.take_changes(tile, tile_of(other, tile))


def scan_conditional(
    Scan scan, uint64_t key, uint64_t first_path, double workers, double sd, int length, int band,
    const int32_t[::1] end, const double[::1] contribution_rate, const double[::1] premium,
    const double[:, ::1] income, const double[:, ::1] z, const double[:, :, ::1] other,
):
    """Draw and scan paths that each have their own economy, and so their own factor.

    Both (paths, horizon) arrays are given the economy: `income` is the expected contributions
    less expenses, and `z` the threshold in standard deviations of a window's hours.
    """
    cdef Conditional model = Conditional(
        horizon=scan.horizon, length=length, band=band, workers=workers, sd=sd, end=&end[0],
        contribution_rate=&contribution_rate[0], premium=&premium[0],
    )
    cdef Scratch normals = tile_of_floats(scan.horizon), z_tile = tile_of_doubles(scan.horizon)
    cdef Scratch scratch = Scratch(scan.horizon * (band + 4) * ALIGNMENT)
    cdef Py_ssize_t tile, first
    with nogil:
        for tile in range(tiles_for(scan.paths)):
            first = tile * TILE
            load_tile(income, first, scan.tile)
            load_tile(z, first, <double *>z_tile.data)
            simd.normals(key, CHANGES, first_path + first, 0, scan.horizon, <float *>normals.data)
            simd.conditional(
                &model, <double *>z_tile.data, <float *>normals.data, scan.tile, scratch.data
            )
            scan.take_changes(tile, tile_of(other, tile))
