/* The exponential and the normal distribution, in double precision. */

#define TWO_PI 6.283185307179586
#define ROOT_TWO_PI 2.5066282746310002
#define COUNT(table) ((int)(sizeof(table) / sizeof *(table)))

/* An even number of terms, highest power first, as two chains that can run side by side. */
INLINE vd polynomial(const double *terms, int count, vd x)
{
    vd square = x * x, odd = splat_d(terms[0]), even = splat_d(terms[1]);
    UNROLLED for (int i = 2; i < count; i += 2) {
        odd = fused(odd, square, splat_d(terms[i]));
        even = fused(even, square, splat_d(terms[i + 1]));
    }
    return fused(odd, x, even);
}

/* exp(x) for x below 700. It never falls under exp(-300), so that products of two results stay
 * clear of the slow subnormal numbers. */
INLINE vd exp_d(vd x)
{
    const vd rounder = splat_d(6755399441055744.0); /* adding 1.5 * 2^52 leaves a whole number */
    x = max_d(x, splat_d(-300));
    vd shifted = fused(x, splat_d(1.4426950408889634), rounder), n = shifted - rounder;
    vd rest = fused(n, splat_d(-1.9082149292705877e-10), fused(n, splat_d(-0.6931471803691238), x));
    return from_bits_d(bits_d(polynomial(EXP_TERMS, COUNT(EXP_TERMS), rest))
                       + (bits_d(shifted) << 52));
}

/* P(X > x) exp(x^2 / 2), for x from 0 to 24 and held constant beyond. */
INLINE vd mills(vd x)
{
    x = min_d(x, splat_d(24));
    vd inverse = 1.0 / (x + 4.0);
    return polynomial(MILLS_TERMS, COUNT(MILLS_TERMS), (x - 4.0) * inverse) * inverse;
}

typedef struct { vd below, above, density; } Normal;

/* P(X <= x), P(X > x) and the density. */
INLINE Normal normal(vd x)
{
    vd bell = exp_d(x * x * -0.5), tail = bell * mills(abs_d(x));
    vq negative = below(x, splat_d(0));
    return (Normal){choose_d(negative, tail, 1.0 - tail), choose_d(negative, 1.0 - tail, tail),
                    bell * (1 / ROOT_TWO_PI)};
}

/* P(X <= x) for one x, with full relative accuracy until it underflows. */
INLINE double normal_cdf(double x) { return 0.5 * erfc(x * -0.7071067811865476); }

INLINE double smaller(double a, double b) { return a < b ? a : b; }
INLINE double larger(double a, double b) { return a > b ? a : b; }
