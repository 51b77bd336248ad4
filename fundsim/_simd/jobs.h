/* Layoffs. Each member has a rank, and is out of work while it is above the period's limit.
 *
 * Steps of the golden ratio spread any run of members evenly over the ranks, so the number at work
 * barely strays from its share. Each path turns the ranks at random, so no member is favoured.
 * Those hired in a boom are ranked in the order of their hiring. */

#define GOLDEN 0x9E3779B9u
#define RANK(member, turn) (((member) * GOLDEN + (turn)) >> (32 - RANK_BITS))
