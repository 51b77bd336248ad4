/* The ledger, for a tile of paths: from hours and coverage to each period's change in the reserve. */

INLINE vd price(const Price *p, ptrdiff_t t, int lane)
{
    return p->factor ? p->expected[t] * load_d(p->factor + p->step[t] * TILE + lane)
                     : splat_d(p->expected[t]);
}

/* What the trustees have done so far on each path. */
typedef struct { double acts[TILE], rate[TILE], benefits[TILE], balance[TILE]; } Board;

INLINE void meet(const Ledger *l, Board *board, double discount, const double *outgo)
{
    EACH_LANE(i) {
        const int low = l->reserve + board->balance[i] <= l->below * outgo[i] * discount;
        if (low && board->acts[i] < l->most_acts) {
            board->acts[i] += 1;
            board->rate[i] *= 1 + l->rate_rise;
            board->benefits[i] *= 1 - l->benefit_cut;
        }
    }
}

/* Fills `changes`, and for a fund that has them `floors` and `acts`. Under random returns these
 * are divided by the growth so far, which leaves the scan one discount for all paths.
 * `sums` takes each period's income, payments and outgo, for each lane. */
INLINE void book_with(const Ledger *restrict l, const Flows *restrict f, double *restrict changes,
                      double *restrict floors, double *restrict acts, double *restrict sums,
                      const int plain)
{
    Board board;
    EACH_LANE(i) board.acts[i] = board.balance[i] = 0, board.rate[i] = board.benefits[i] = 1;
    for (ptrdiff_t t = 0, at = 0, season = 1; t < l->horizon; t++, at += TILE, season++) {
        double outgo[TILE], by_level[TILE];
        const double *claims = !plain && f->claims ? f->claims + at : NULL;
        if (claims && f->levels > 1) {
            EACH_LANE(i) {
                const ptrdiff_t level = board.acts[i] < f->levels ? (int)board.acts[i] : f->levels - 1;
                by_level[i] = claims[level * l->horizon * TILE + i];
            }
            claims = by_level;
        }
        UNROLLED for (int i = 0; i < TILE; i += DOUBLES) {
            const vd covered = load_d(f->covered + at + i);
            vd income = l->contribution_rate[t] * load_d(f->hours + at + i);
            const vd premium = plain ? splat_d(l->premium.expected[t]) : price(&l->premium, t, i);
            vd paid = premium * covered, planned = paid;
            if (claims) {
                const vd cost = price(&l->cost, t, i);
                planned += cost * covered;
                paid += cost * (double)l->periods_per_year * load_d(claims + i);
            }
            if (acts) {
                const vd benefits = load_d(board.benefits + i);
                income *= load_d(board.rate + i), paid *= benefits, planned *= benefits;
            }
            vd change = income - paid - l->expenses[t];
            if (f->other) change -= load_d(f->other + at + i);
            planned += l->expenses[t];
            if (sums) {
                const vd counted = load_d(f->counted + i), flows[] = {income, income - change, planned};
                double *const sum = sums + 3 * at + i;
                EACH(k, 3) store_d(sum + k * TILE, load_d(sum + k * TILE) + flows[k] * counted);
            }
            if (!plain) {
                if (f->excess) {
                    const vd shrink = 1.0 / load_d(f->excess + at + i);
                    change *= shrink, planned *= shrink;
                }
                if (floors) store_d(floors + at + i, planned * l->floor);
                store_d(outgo + i, planned);
                store_d(board.balance + i, load_d(board.balance + i) + change * l->discount[t]);
            }
            store_d(changes + at + i, change);
        }
        if (season < l->periods_per_year) continue;
        if (acts) meet(l, &board, l->discount[t], outgo);
        season = 0;
    }
    if (acts) memcpy(acts, board.acts, sizeof board.acts);
}

static void book(const Ledger *l, const Flows *f, double *changes, double *floors, double *acts,
                 double *sums)
{
    if (l->premium.factor || f->claims || f->excess || floors || acts)
        book_with(l, f, changes, floors, acts, sums, 0);
    else if (sums) book_with(l, f, changes, NULL, NULL, sums, 1);
    else book_with(l, f, changes, NULL, NULL, NULL, 1);
}
