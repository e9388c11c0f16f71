"""Seeded random scenarios: q crossing 1, bumps, several modes, shortages and balanced totals.

Run it to see how the error estimates of `layer` and `front` fare on them.
"""

import warnings

import numpy as np

import asympt


def random_scenario(seed):
    """A scenario whose mixing problem has a solution, and risks across it and near its ends."""
    random = np.random.default_rng(seed)

    def between(low, high):
        return round(float(random.uniform(low, high)), 3)

    def bump(lo, hi):
        centre = between(lo, 0.7 * hi)
        return f"exp(-(r - {centre})**2/{round(2 * ((centre + 1) * between(0.1, 0.4)) ** 2, 3)})"

    while True:
        lo, hi = random.choice([0, 0.5, 1]), random.choice([20, 30, 50])
        shapes = [
            f"(r + {between(0.2, 2)})**-{between(2, 4)}",
            f"exp(-r/{between(2, 8)})",
            f"({bump(lo, 6)} + {between(0.01, 0.3)}*{bump(8, hi)} + 0.01/(r + 1)**2)",
        ]
        male = str(random.choice(shapes))
        female = random.choice(
            [
                f"{male}*({between(0.1, 0.6)} + {between(0, 1.1)}*{bump(lo, hi)})",
                f"{male}*({between(0.1, 0.6)} + {between(0, 1.1)}*{bump(lo, hi)})",
                f"{male}*({between(0.05, 0.7)} + {between(0, 0.7)}*r/(r + {between(2, 20)}))",
                f"{male}*({between(0.2, 0.8)} + {between(0, 1.5)}*exp(-r/{between(1, 6)}))",
                f"{male}*{between(0.5, 0.75)}*(1 + {between(0.1, 0.6)}*sin(r/{between(1, 4)}))",
                f"{between(0.3, 1)}*{random.choice(shapes)}",
            ]
        )
        initial = random.choice(
            [
                f"r/(r + {between(3, 30)}) + 0.001/(r + 1)",
                f"0.02 + {between(0.002, 0.015)}*r",
                f"(1 + tanh((r - {between(5, 25)})/{between(3, 8)}))/2",
                f"0.05 + 0.5*{bump(lo, hi)}",
            ]
        )
        people = {"range": [float(lo), float(hi)], "female": str(female), "male": male}
        people |= {"balance": "harmonic"} if random.random() < 0.2 else {}
        tables = {"population": people, "infection": {"initial": str(initial)}}
        try:
            scenario = asympt.scenario(
                tables | {"acceptance": {"eps": between(0.01, 0.05), "a": 1}}
            )
            asympt.rates(scenario, at=hi / 2, rtol=0.1)
        except asympt.InputError:  # The women want more than the men offer.
            continue
        share = np.r_[random.random(36), random.random(2) / 15, 1 - random.random(2) / 15]
        return scenario, np.sort((lo + 1) * ((hi + 1) / (lo + 1)) ** share - 1)


def judged(scenario, r, method):
    """For each risk that has a value: whether it warns, its error and its estimate."""
    exact = asympt.rates(scenario, at=r, rtol=1e-5)
    for k, risk in enumerate(r):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            try:
                found = asympt.rates(scenario, method=method, at=risk)
            except asympt.InputError:
                continue
        ratios = found.lambda_F[0] / exact.lambda_F[k], found.lambda_M[0] / exact.lambda_M[k]
        error = np.abs(np.subtract(ratios, 1)).max() - exact.error_estimate
        yield bool(caught), max(error, 1e-12), found.error_estimate


def surveyed(seeds, method):
    """The weights of the estimates were set on seeds below 1000."""
    return np.transpose([row for seed in seeds for row in judged(*random_scenario(seed), method)])


if __name__ == "__main__":
    for method in ("layer", "front"):
        warned, error, estimate = surveyed(range(1000, 1040), method)
        ratios = (estimate / error)[warned == 0]
        print(
            f"{method}: {len(warned)} values, of which {warned.mean():.0%} warn. Of the rest, the "
            f"median estimate is {np.median(ratios):.1f} times the error, and the worst error "
            f"{1 / ratios.min():.1f} times its estimate."
        )
