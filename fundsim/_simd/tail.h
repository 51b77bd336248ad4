/* The bivariate normal with full relative accuracy, one point at a time, each lane a node.
 *
 * The derivative of P(X <= h, Y <= k) in the correlation r is the density (Plackett, 1954).
 * With x = sqrt((1 + r) / (1 - r)), a = |h + k| / 2 and b = |h - k| / 2, the density times dr is
 *
 *     exp(-(a + b)^2 / 2) exp(-u^2 / 2) / (pi (1 + x^2)) dx,      u = b x - a / x.
 *
 * Nothing here is negative, so nothing cancels. */

#define LIMIT 40.0 /* a limit beyond this is as good as infinite: the rest is under 1e-349 */

/* The integral of exp((peak^2 - u^2) / 2) / (1 + x^2), over panels that span a factor 3 at most. */
INLINE double panels(double a, double b, double peak, double from, double to)
{
    vd total = splat_d(0);
    while (from < to) {
        double next = smaller(3 * from, to), width = next - from;
        for (int i = 0; i < COUNT(NODES_24); i += DOUBLES) {
            vd x = fused(load_d(NODES_24 + i), splat_d(width), splat_d(from));
            vd spread = fused(x, x, splat_d(1)), inverse = 1.0 / (x * spread);
            vd u = b * x - a * spread * inverse;
            vd weight = load_d(WEIGHTS_24 + i) * width * x * inverse;
            total = fused(exp_d((peak - u) * (peak + u) * 0.5), weight, total);
        }
        from = next;
    }
    return fold(&total, 1);
}

/* The rise in P(X <= h, Y <= k) from x = from to the correlation rho, which is below 1. */
static double rise(double h, double k, double from, double rho)
{
    double a = fabs(h + k) / 2, b = fabs(h - k) / 2, to = sqrt((1 + rho) / (1 - rho));
    if (!(from < to)) return 0;

    /* u increases with x, so the integrand peaks at an end or where u is 0. */
    double peak = smaller(b * to - a / to, 0);
    if (from > 0) peak = larger(peak, b * from - a / from);
    double exponent = ((a + b) * (a + b) + peak * peak) / 2;
    if (exponent > 750) return 0;

    /* Leave out what is below exp(-32) of the peak, and a negligible stretch next to x = 0. */
    double reach = sqrt(peak * peak + 64), root = reach + sqrt(reach * reach + 4 * a * b);
    if (2 * b * to > root) to = root / (2 * b);
    from = larger(larger(from, 2 * a / root), 1e-15 * smaller(to, 1));

    double top = peak == 0 && a * b > 1 ? smaller(larger(sqrt(a / b), from), to) : to;
    double area = panels(a, b, peak, from, top) + panels(a, b, peak, top, to);
    return exp(-exponent) * area * (2 / TWO_PI);
}

/* P(low < X <= high), where low < 0 and high <= -low. */
static double between(double low, double high)
{
    double width = high - low, sum = 0;
    if (width <= 0) return 0;
    if (width * (1 - low) > 0.25) return normal_cdf(high) - normal_cdf(low);
    for (int i = 0; i < COUNT(NODES_6); i++) {
        double x = low + width * NODES_6[i];
        sum += WEIGHTS_6[i] * exp(-x * x / 2);
    }
    return sum * width / ROOT_TWO_PI;
}

/* P(X <= h, Y <= k) for h <= k: its value at a correlation of -1, and the rise from there. */
static double lower_tail(double h, double k, double rho)
{
    if (rho == 1 || k >= LIMIT) return normal_cdf(h);
    return between(-k, h) + rise(h, k, 0, rho);
}

/* The covariance of the events X <= h and Y <= k: the rise from a correlation of 0. */
static double covariance(double h, double k, double rho)
{
    if (rho < 0) return -covariance(h, -k, -rho);
    if (!(fabs(h) < LIMIT && fabs(k) < LIMIT)) return 0;
    if (rho >= 1) return normal_cdf(smaller(h, k)) * normal_cdf(-larger(h, k));
    /* So near 0, x - 1 would keep few digits, and the series in rho needs only two terms. */
    if (rho * (1 + h * h + k * k) < 3e-6)
        return exp(-(h * h + k * k) / 2) / TWO_PI * rho * (1 + rho * h * k / 2);
    return rise(h, k, 1, rho);
}
