"""The logistic fit on 2 million simulated rows of 24 columns, beside glum and scikit-learn."""

import time
from collections.abc import Callable

import numpy as np
from glum import GeneralizedLinearRegressor
from sklearn.linear_model import LogisticRegression

from roadrisk_models.arrays import Floats
from roadrisk_models.glm import LOGISTIC, fit_glm

ROWS, COLUMNS, REPEATS = 2_000_000, 24, 2


def table() -> tuple[Floats, Floats]:
    """Correlated columns, a third of them indicators, and an incident in about 1 row of 2,500."""
    generator = np.random.default_rng(0)
    x = generator.normal(size=(ROWS, COLUMNS)) + generator.normal(size=(ROWS, 1)) / 2
    x[:, 16:] = x[:, 16:] > 1
    x[:, 0] = 1
    coefficients = np.append(-8.4, generator.normal(scale=0.2, size=COLUMNS - 1))
    return x, (generator.random(ROWS) < LOGISTIC.mean(x @ coefficients)).astype(float)


def main() -> None:
    x, y = table()
    slopes = np.ascontiguousarray(x[:, 1:])

    def glum() -> Floats:
        fit = GeneralizedLinearRegressor(family="binomial", alpha=0, gradient_tol=1e-9)
        fit.fit(slopes, y)
        return np.append(fit.intercept_, fit.coef_)

    def scikit_learn(solver: str) -> Floats:
        fit = LogisticRegression(C=np.inf, solver=solver, tol=1e-9, max_iter=500).fit(slopes, y)
        return np.append(fit.intercept_, fit.coef_)

    fits: dict[str, Callable[[], Floats]] = {
        "roadrisk": lambda: fit_glm(x, y, LOGISTIC).coefficients,
        "glum": glum,
        "scikit-learn, Newton": lambda: scikit_learn("newton-cholesky"),
        "scikit-learn, L-BFGS": lambda: scikit_learn("lbfgs"),
    }
    print(f"{ROWS:,} rows, {COLUMNS} columns, {y.sum():,.0f} events; best of {REPEATS}")
    ours, seconds = fits["roadrisk"](), {}
    for name, fit in fits.items():
        runs = []
        for _ in range(REPEATS):
            wall, cpu = time.perf_counter(), time.process_time()
            coefficients = fit()
            runs.append((time.perf_counter() - wall, time.process_time() - cpu))
        seconds[name], cpu_s = min(runs)
        difference = np.abs(coefficients - ours).max()
        print(f"{name:22} {seconds[name]:6.2f} s  CPU {cpu_s:6.2f} s  differs by {difference:.1e}")
    own = seconds.pop("roadrisk")
    print(f"{min(seconds.values()) / own:.1f} times as fast as the fastest of the others")


if __name__ == "__main__":
    main()
