# The bivariate normal integral, as NumPy ufuncs of (h, k, rho).

cdef extern from "<fenv.h>" nogil:
    enum:
        FE_ALL_EXCEPT
    int feclearexcept(int)

ctypedef void (*Batch)(
    Py_ssize_t, const double *, const double *, const double *, double *
) noexcept nogil


cdef inline void in_batches(
    Batch batch, double sign, char **args, cnp.npy_intp count, const cnp.npy_intp *steps
) noexcept nogil:
    """Copy strided arguments into short contiguous arrays, with h and k times `sign`."""
    cdef double[BIVARIATE_BATCH] h, k, rho, out
    cdef cnp.npy_intp number, first, size, i
    for number in range((count + BIVARIATE_BATCH - 1) // BIVARIATE_BATCH):
        first = number * BIVARIATE_BATCH
        size = min(<cnp.npy_intp>BIVARIATE_BATCH, count - first)
        for i in range(size):
            h[i] = sign * (<double *>(args[0] + (first + i) * steps[0]))[0]
            k[i] = sign * (<double *>(args[1] + (first + i) * steps[1]))[0]
            rho[i] = (<double *>(args[2] + (first + i) * steps[2]))[0]
        batch(size, h, k, rho, out)
        for i in range(size):
            (<double *>(args[3] + (first + i) * steps[3]))[0] = out[i]
    # Discarded lanes raise floating-point flags, which NumPy would report as warnings.
    feclearexcept(FE_ALL_EXCEPT)


cdef void covariances(
    Py_ssize_t count, const double *h, const double *k, const double *rho, double *out
) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(count):
        out[i] = simd.covariance(h[i], k[i], rho[i])


cdef void cdf_loop(
    char **args, const cnp.npy_intp *shape, const cnp.npy_intp *steps, void *_
) noexcept nogil:
    in_batches(<Batch>simd.bivariate, 1, args, shape[0], steps)


cdef void sf_loop(
    char **args, const cnp.npy_intp *shape, const cnp.npy_intp *steps, void *_
) noexcept nogil:
    in_batches(<Batch>simd.bivariate, -1, args, shape[0], steps)


cdef void covariance_loop(
    char **args, const cnp.npy_intp *shape, const cnp.npy_intp *steps, void *_
) noexcept nogil:
    in_batches(covariances, 1, args, shape[0], steps)


# NumPy keeps pointers into these for as long as the ufuncs live.
cdef cnp.PyUFuncGenericFunction[3] loops = [
    <cnp.PyUFuncGenericFunction>cdf_loop,
    <cnp.PyUFuncGenericFunction>sf_loop,
    <cnp.PyUFuncGenericFunction>covariance_loop,
]
cdef void *no_data[1]
cdef char[4] all_doubles = [cnp.NPY_DOUBLE, cnp.NPY_DOUBLE, cnp.NPY_DOUBLE, cnp.NPY_DOUBLE]


cdef object ufunc(int loop, char *name, char *doc):
    return cnp.PyUFunc_FromFuncAndData(
        &loops[loop], no_data, all_doubles, 1, 3, 1, cnp.PyUFunc_None, name, doc, 0
    )


bvn_cdf = ufunc(
    0, b"bvn_cdf",
    b"P(X <= h, Y <= k) for standard normals of correlation rho, called as (h, k, rho).\n\n"
    b"The error is under 1e-15, and under 1e-10 of any result above 1e-300.\n"
    b"The result is NaN where an argument is NaN or abs(rho) > 1.",
)
bvn_sf = ufunc(
    1, b"bvn_sf",
    b"P(X > h, Y > k) for standard normals of correlation rho, called as (h, k, rho).\n\n"
    b"It equals bvn_cdf(-h, -k, rho).",
)
event_covariance = ufunc(
    2, b"event_covariance",
    b"The covariance of the events X > h and Y > k, free of cancellation.",
)
