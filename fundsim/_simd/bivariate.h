/* The bivariate normal by Genz's (2004) rule, each lane a point. Its error is absolute, under
 * 1e-15, so a small result is handed to tail.h. */

#define SMALL 1e-5

/* Genz's four ranges of |rho|: three take 6, 12 and 20 nodes, and the last his expansion. */
enum { WEAK, MODERATE, STRONG, EXTREME, RANGES };

INLINE int range_of(double size) { return (size >= 0.3) + (size >= 0.75) + (size >= 0.925); }

/* The integral of the density over the correlation, from 0 to rho. Genz takes r = sin(theta);
 * t = tan(theta / 2) converges no slower and needs no trigonometry. */
static vd from_zero(vd h, vd k, vd rho, int range)
{
    static const double *const nodes[] = {NODES_6, NODES_12, NODES_20};
    static const double *const weights[] = {WEIGHTS_6, WEIGHTS_12, WEIGHTS_20};
    static const int counts[] = {6, 12, 20};
    vd end = rho / (1.0 + sqrt_d((1.0 - rho) * (1.0 + rho)));
    vd cross = 2.0 * h * k, squares = (h * h + k * k) * -0.5, sum = splat_d(0);
    vd exponent[20], weight[20];
    for (int i = 0; i < counts[range]; i++) {
        vd t = end * nodes[range][i], plus = fused(t, t, splat_d(1)), minus = 2.0 - plus;
        vd inverse = 1.0 / (plus * (minus * minus));
        exponent[i] = fused(cross, t, squares * plus) * (plus * plus) * inverse;
        weight[i] = weights[range][i] * (minus * minus) * inverse;
    }
    for (int i = 0; i < counts[range]; i++) sum = fused(exp_d(exponent[i]), weight[i], sum);
    return sum * end * (2 / TWO_PI);
}

/* The same integral from rho to 1, for rho near but below 1. In x = sqrt(1 - r^2) the integrand
 * is too steep for quadrature, so three terms of its series are integrated exactly. */
static vd up_to_one(vd h, vd k, vd rho)
{
    vd a2 = (1.0 - rho) * (1.0 + rho), a = sqrt_d(a2), b = abs_d(h - k), b2 = b * b, hk = h * k;
    vd c = (4.0 - hk) * 0.125, d = (12.0 - hk) * 0.0625, shared = c * (1.0 - d * b2 * 0.2) / 3.0;
    vd series = a * (1.0 - shared * (b2 - a2) + c * d * a2 * a2 * 0.2)
                - ROOT_TWO_PI * mills(b / a) * b * (1.0 - shared * b2);
    vd rest = splat_d(0);
    for (int i = 0; i < COUNT(NODES_20); i++) {
        vd x2 = a2 * (NODES_20[i] * NODES_20[i]), r = sqrt_d(1.0 - x2);
        vd whole = exp_d(hk * -0.5 * (1.0 - r) / (1.0 + r)) / r;
        vd gap = whole - (1.0 + c * x2 * (1.0 + d * x2));
        rest = fused(exp_d((b2 / x2 + hk) * -0.5) * WEIGHTS_20[i], gap, rest);
    }
    return (exp_d((b2 / a2 + hk) * -0.5) * series + a * rest) * (1 / TWO_PI);
}

/* P(X <= h, Y <= k) for h <= k. */
INLINE vd genz(vd h, vd k, vd rho, int range)
{
    Normal x = normal(h), y = normal(k);
    if (range != EXTREME) return fused(x.below, y.below, from_zero(h, k, rho, range));
    vq negative = below(rho, splat_d(0));
    vd rest = choose_d(below(abs_d(rho), splat_d(1)),
                       up_to_one(h, choose_d(negative, -k, k), abs_d(rho)), splat_d(0));
    return choose_d(negative, max_d(x.below - y.above, splat_d(0)) + rest, x.below - rest);
}

/* Points are sorted by range, so that each pays only for the nodes that it needs. */
typedef struct {
    double h[BIVARIATE_BATCH + DOUBLES], k[BIVARIATE_BATCH + DOUBLES];
    double rho[BIVARIATE_BATCH + DOUBLES];
    int place[BIVARIATE_BATCH], count;
} Points;

static void bivariate(ptrdiff_t count, const double *h, const double *k, const double *rho,
                      double *out)
{
    Points sorted[RANGES];
    double result[BIVARIATE_BATCH + DOUBLES];
    EACH(range, RANGES) sorted[range].count = 0;
    for (int i = 0; i < count; i++) {
        if (isnan(h[i]) || isnan(k[i]) || !(fabs(rho[i]) <= 1)) {
            out[i] = NAN;
            continue;
        }
        Points *p = sorted + range_of(fabs(rho[i]));
        int n = p->count++;
        p->h[n] = h[i], p->k[n] = k[i], p->rho[n] = rho[i], p->place[n] = i;
    }
    for (int range = 0; range < RANGES; range++) {
        Points *p = sorted + range;
        EACH(i, DOUBLES) p->h[p->count + i] = p->k[p->count + i] = p->rho[p->count + i] = 0;
        for (int n = 0; n < p->count; n += DOUBLES) {
            vd first = min_d(max_d(load_d(p->h + n), splat_d(-LIMIT)), splat_d(LIMIT));
            vd second = min_d(max_d(load_d(p->k + n), splat_d(-LIMIT)), splat_d(LIMIT));
            vd low = min_d(first, second), high = max_d(first, second);
            store_d(p->h + n, low);
            store_d(p->k + n, high);
            store_d(result + n, min_d(genz(low, high, load_d(p->rho + n), range), splat_d(1)));
        }
        for (int n = 0; n < p->count; n++)
            out[p->place[n]] =
                result[n] >= SMALL ? result[n] : lower_tail(p->h[n], p->k[n], p->rho[n]);
    }
}
