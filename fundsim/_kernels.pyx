"""The compiled loops. Python checks every argument and cuts the work into short calls;
each call here allocates, then fills without the GIL. The vector work is in _simd."""

cimport numpy as cnp
from libc.stdint cimport int32_t, int64_t, uint32_t, uint64_t, uintptr_t
from libc.string cimport memcpy

import numpy as np

cnp.import_array()
cnp.import_ufunc()

include "_loops/dispatch.pxi"
include "_loops/tiles.pxi"
include "_loops/terms.pxi"
include "_loops/workers.pxi"
include "_loops/places.pxi"
include "_loops/scan.pxi"
include "_loops/ledger.pxi"
include "_loops/surrogate.pxi"
include "_loops/bivariate.pxi"
include "_loops/multinormal.pxi"
include "_loops/draws.pxi"
