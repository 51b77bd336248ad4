# The ledger and its claims. Every array by path is in tiles, and `ledger` is a `Ledger`.


cdef Price price_of(price) except *:
    if price is None:
        return Price(NULL, NULL, NULL)
    cdef double *expected = <double *>address(price.expected, np.float64)
    return Price(expected, <int32_t *>address(price.step, np.int32), NULL)


cdef Ledger terms_of(ledger) except *:
    cdef Ledger terms
    terms.horizon, terms.periods_per_year = len(ledger.discount), ledger.periods_per_year
    terms.contribution_rate = <double *>address(ledger.contribution_rate, np.float64)
    terms.expenses = <double *>address(ledger.expenses, np.float64)
    terms.discount = <double *>address(ledger.discount, np.float64)
    terms.premium = price_of(ledger.premium)
    terms.cost = price_of(ledger.claims and ledger.claims.cost)
    terms.floor, terms.reserve = ledger.floor, ledger.reserves[0]
    terms.below, terms.rate_rise, terms.benefit_cut, terms.most_acts = ledger.policy or (0,) * 4
    return terms


def scan_ledger(
    Scan scan,
    ledger,
    const double[:, :, ::1] hours,
    const double[:, :, ::1] covered,
    const double[:, :, ::1] premium,
    const double[:, :, ::1] cost,
    const double[:, :, ::1] claims,
    const double[:, :, ::1] other,
    const double[:, :, ::1] excess,
    bint summed,
):
    """Turn hours and coverage into money, and scan it. The arrays after those two may be None;
    `premium` and `cost` are factors on those prices.

    Returns how often the trustees act on each path, if there is a policy; and, if `summed`, the
    paths' total income, payments and outgo, as (3, horizon).
    """
    cdef Ledger terms = terms_of(ledger)
    cdef Py_ssize_t tile, lane, tiles = hours.shape[0]
    acted = None if ledger.policy is None else np.empty(tiles * TILE)
    totals = np.zeros((scan.horizon, 3, TILE)) if summed else None
    cdef double *acts = <double *>address(acted, np.float64)
    cdef double *sums = <double *>address(totals, np.float64)
    cdef Scratch floor_memory = tile_of_doubles(scan.horizon if terms.floor else 0)
    cdef double *floors = <double *>floor_memory.data if terms.floor else NULL
    cdef Flows flows
    flows.levels = 0 if claims is None else claims.shape[1] // scan.horizon
    with nogil:
        for tile in range(tiles):
            terms.premium.factor, terms.cost.factor = tile_of(premium, tile), tile_of(cost, tile)
            flows.hours, flows.covered = tile_of(hours, tile), tile_of(covered, tile)
            flows.claims, flows.other = tile_of(claims, tile), tile_of(other, tile)
            flows.excess = tile_of(excess, tile)
            for lane in range(TILE):
                flows.counted[lane] = tile * TILE + lane < scan.paths
            simd.book(&terms, &flows, scan.tile, floors, acts + tile * TILE if acts else NULL, sums)
            scan.take_tile(tile * TILE, floors, flows.excess)
    return (
        None if acted is None else acted[:scan.paths],
        None if totals is None else totals.sum(axis=2).T,
    )


def claim_totals(
    ledger, const double[:, :, ::1] covered, const double[:, :, ::1] cost, how, uint64_t key,
    uint64_t first_path, checkpoint,
):
    """Each period's claims, in tiles of (levels * horizon) rows; see _simd/claims.h. They are
    "drawn" one by one, "approximate" or "expected". `checkpoint` is called now and then."""
    cdef Ledger terms = terms_of(ledger)
    cover, law = ledger.claims, ledger.claims.law
    cdef Claims claims = Claims(
        key, terms.horizon, cover.levels, cover.relief, law.sigma, len(law.alias),
        <int32_t *>address(law.alias, np.int32), law.first_log, law.log_step,
        <float *>address(law.moments, np.float32),
    )
    cdef const double[::1] stop_loss = cover.stop_loss
    cdef Py_ssize_t tile, t, lane, horizon = terms.horizon, work = 0
    result = np.zeros((covered.shape[0], claims.levels * horizon, TILE))
    cdef double[:, :, ::1] totals = result
    cdef double[:, ::1] due = np.empty((horizon, TILE)), limit = np.empty((horizon, TILE))
    cdef Scratch normal_memory = tile_of_floats(horizon)
    cdef float *normals = <float *>normal_memory.data if how == "approximate" else NULL
    cdef bint drawn = how == "drawn"
    cdef uint64_t first
    cdef uint32_t chunk
    cdef double most
    with nogil:
        for tile in range(covered.shape[0]):
            first, terms.cost.factor = first_path + tile * TILE, tile_of(cost, tile)
            simd.claims_due(&terms, &covered[tile, 0, 0], &stop_loss[0], &due[0, 0], &limit[0, 0])
            if not drawn:
                if normals != NULL:
                    simd.normals(key, CLAIM_TOTALS, first, 0, horizon, normals)
                simd.approximate_claims(
                    &claims, &due[0, 0], &limit[0, 0], normals, &totals[tile, 0, 0]
                )
                continue
            for t in range(horizon):
                most = 0
                for lane in range(TILE):
                    most = max(most, due[t, lane])
                for chunk in range(<uint32_t>((most + CLAIMS_PER_CHUNK - 1) / CLAIMS_PER_CHUNK)):
                    simd.draw_claims(
                        &claims, first, t, chunk, &due[t, 0], &limit[t, 0], &totals[tile, t, 0]
                    )
                    work += <Py_ssize_t>min(most, <double>CLAIMS_PER_CHUNK) * claims.levels
                    if work > 4 * CLAIMS_PER_CHUNK:
                        work = 0
                        with gil:
                            checkpoint()
    return result
