/* Hour banks, each lane an account. */

typedef struct {
    vu balance;
    vu extra;  /* what qualifying takes beyond the charge: 0 once established */
    vu misses; /* closings in a row without qualifying, negated, since a mask reads as -1 */
} Account;

INLINE Account open_account(const Workforce *w, const Bank *bank, Gang gang, int g)
{
    Account a = {splat_u(0), splat_u(bank->initial - bank->charge), splat_u(0)};
    if (bank->opening) {
        a.balance = by_worker(gang, g, bank->opening);
        a.extra &= by_worker(gang, g, bank->opening + w->stride) - 1;
        a.misses -= by_worker(gang, g, bank->opening + 2 * w->stride);
    }
    return a;
}

/* Credits a row of hours to a gang's accounts. */
INLINE void credit(Account *accounts, Gang gang, const Bank *bank, Row *worked, ptrdiff_t row)
{
    EACH(g, gang.width) {
        vu hours = worked[row + 1][g] - worked[row][g] + by_path(gang, bank->level, row);
        accounts[g].balance = most(accounts[g].balance + hours, splat_u(0));
    }
}

/* Charges those who qualify, and marks the others as `missed`; then the cap and any forfeit. */
INLINE void settle(Account *accounts, int width, const Bank *bank, Row missed)
{
    const vu charge = splat_u(bank->charge);
    vu any_lost = splat_u(0);
    Row lost;
    EACH(g, width) {
        Account *a = accounts + g;
        vu left = a->balance - charge;
        missed[g] = greater(a->extra, left);
        a->balance = least(left + (missed[g] & charge), splat_u(bank->cap));
        a->extra &= missed[g];
        a->misses = (a->misses + missed[g]) & missed[g];
        any_lost |= lost[g] = equal(a->misses, splat_u(-bank->patience));
    }
    if (RARELY(any(any_lost))) EACH(g, width) {
        Account *a = accounts + g;
        a->balance &= ~lost[g];
        a->misses &= ~lost[g];
        a->extra = choose(lost[g], splat_u(bank->initial - bank->charge), a->extra);
    }
}

/* Who has cover in period index t from closings before the opening. */
INLINE vu already_earned(const Workforce *w, ptrdiff_t t, Gang gang, int g)
{
    return t < w->earned_periods ? by_worker(gang, g, w->earned + t * w->stride) : splat_u(0);
}

/* Marks in `cover` the periods that any of the banks buys. A hire's count towards a forfeit waits
 * for their first hours. */
INLINE void run_banks(const Workforce *w, Gang gang, Row *worked, Row *cover)
{
    const ptrdiff_t horizon = w->horizon;
    for (ptrdiff_t t = 0; t < horizon; t++)
        EACH(g, gang.width) cover[t][g] = already_earned(w, t, gang, g);
    for (int i = 0; i < w->bank_count; i++) {
        const Bank bank = w->banks[i];
        Account accounts[GROUP];
        Row missed;
        EACH(g, gang.width) accounts[g] = open_account(w, &bank, gang, g);
        ptrdiff_t row = bank.first_row, t = bank.first_closing + bank.reach;
        while (t < horizon) {
            for (; row + bank.reach <= t; row++) credit(accounts, gang, &bank, worked, row);
            settle(accounts, gang.width, &bank, missed);
            if (gang.first >= FIRST_HIRE) EACH(g, gang.width)
                accounts[g].misses &= ~equal(worked[row][g], worked[0][g]);
            for (ptrdiff_t next = t + bank.every; t < next && t < horizon; t++)
                if (t >= 0) EACH(g, gang.width) cover[t][g] |= ~missed[g];
        }
    }
}
