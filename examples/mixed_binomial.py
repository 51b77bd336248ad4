"""Table 1 of Herbertsson (2012), and the note's question: which approximation is best?"""

from fundsim.mixed import Constant, Merton, MixedBinomial

TABLE_1 = [(40, 10, 0.2), (50, 10, 0.2), (60, 10, 0.2), (100, 12, 0.08), (100, 12, 0.1)]


def print_row(*cells: object) -> None:
    print("".join(f"{cell:>15}" for cell in cells))


def table_1() -> None:
    methods = "exact", "clt", "clt-corrected"
    print("Table 1: P(N <= k) for a plain binomial")
    print_row("m", "k", "p", *methods)
    for m, k, p in TABLE_1:
        n = MixedBinomial(m, Constant(p))
        print_row(m, k, p, *(f"{n.cdf(k, method):.4f}" for method in methods))


def best_approximation() -> None:
    print("Largest error in P(N <= k) under Merton mixing with p = 0.1")
    print_row("m", "rho", "clt", "clt-corrected", "lln", "best")
    for m in (100, 1_000, 10_000):
        for rho in (0.01, 0.2, 0.6):
            comparison = MixedBinomial(m, Merton(p=0.1, rho=rho)).compare()
            errors = (f"{error:.6f}" for error in comparison.largest_errors.values())
            print_row(m, rho, *errors, comparison.best)


if __name__ == "__main__":
    table_1()
    print()
    best_approximation()
