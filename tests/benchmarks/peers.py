"""Our speed as a ratio to other software on the same work."""

import statistics
from functools import partial

import multiarch
import numpy as np
import pandas as pd
import plain_loop
import plain_vine
import pymgarch
from arch import arch_model
from support import demeaned_dax, indices, reference
from timing import medians, row, timed

import tailcast as tc
from tailcast.margins import Garch, SwitchingGarch

#: Seconds for a cold arch fit on the machine where the R baselines were recorded.
YARDSTICK = 0.058


def arch_fit(series, start=None):
    model = arch_model(series, mean="AR", lags=1, o=1, dist="t", rescale=False)
    return model.fit(disp="off", starting_values=start, show_warning=False).params.to_numpy()


def garch():
    dax, spec = indices()["DAX"].to_numpy(), Garch(ar=1, leverage=True, dist="t")
    windows = [dax[day : day + 1000] for day in range(200)]

    def daily(fit):
        results = [None]
        for window in windows:
            results.append(fit(window, results[-1]))
        return results[1:]

    for window, ours, (constant, ar, *rest) in zip(windows, daily(spec.fit), daily(arch_fit), strict=True):
        theirs = dict(zip(ours.params.index, [constant / (1 - ar), ar, *rest], strict=True))
        assert ours.loglik >= spec.filter(window, theirs).loglik - 1e-6
    times = 1000 * np.array(medians(partial(daily, spec.fit), partial(daily, arch_fit))) / len(windows)
    yield row("AR(1)-GJR-t, daily refits", "arch, warm-started", *times, "ms a fit")


def t_copula():
    returns = tc.datasets.load("ecb_rates").iloc[:, :4]

    def plain():
        rng, starts, percent = np.random.default_rng(0), {}, 100 * returns.to_numpy()
        for day in range(len(percent) - 1000, len(percent), 50):
            plain_loop.simulate_losses(percent[day - 1000 : day], starts, 5000, rng)
            # Only the next day is timed: its start is as warm as in a daily loop.
            yield timed(partial(plain_loop.simulate_losses, percent[day - 999 : day + 1], starts, 5000, rng))[0]

    ours = partial(tc.roll, tc.preset("evt-t-copula"), returns)
    ours(days=2)
    rounds = [(timed(partial(ours, days=1000))[0], 1000 * statistics.mean(plain())) for _ in range(3)]
    yield row("evt-t-copula, 4 assets", "the plain loop", *np.median(rounds, axis=0), "ms a day")


def many_assets(count, days):
    """Percent returns with GARCH margins and t dependence, whose common correlation wanders."""
    rng, spec = np.random.default_rng(1), Garch(dist="t")
    rho = (0.4 + 0.2 * np.sin(np.arange(days) / 100))[:, None]
    z = np.sqrt(rho) * rng.normal(size=(days, 1)) + np.sqrt(1 - rho) * rng.normal(size=(days, count))
    z *= np.sqrt(6 / rng.chisquare(8, (days, 1)))
    params = {"mu": 0, "omega": 0.03, "alpha1": 0.08, "beta1": 0.9, "nu": 8}
    return pd.DataFrame(spec.filter(z[:, 0], params).simulate(z)).add_prefix("asset")


def dcc():
    for compiled, returns in enumerate((indices(), many_assets(30, 1859))):
        works = {
            "ours": partial(tc.DccGarch().fit, returns / 100),
            "multiarch": lambda y=returns: multiarch.DCC(y, dist="t", corr_dist="t").fit(se=None),
            "pymgarch": partial(
                pymgarch.DCC(dist="t").fit, returns, pymgarch.UnivariateSpec(dist="t"), compute_se=False
            ),
        }
        if not compiled:
            medians(*works.values(), repeats=1)
        times = dict(zip(works, medians(*works.values()), strict=True))
        ours, peer = times.pop("ours"), min(times, key=times.get)
        yield row(f"DCC-t with margins, {returns.shape[1]} assets", peer, ours, times[peer], "s a fit")


def vine():
    returns, model = (
        tc.datasets.load("mena_indices", simulated=not tc.datasets.available("mena_indices")),
        tc.preset("cvine-evt"),
    )
    tc.roll(model, returns, 250, days=2)
    days = model.refit.block
    ours, run = timed(partial(tc.roll, model, returns, days=days))
    theirs, var = timed(partial(plain_vine.backtest, 100 * returns.to_numpy(), days, model.refit))
    assert abs(np.median(var / run.var[0.99]) - 1) < 0.1
    twin = " (simulated)" * tc.datasets.is_simulated(returns)
    times = 1000 * np.array([ours, theirs]) / days
    yield row(f"cvine-evt, 6 assets{twin}", "arch and pyvinecopulib", *times, "ms a day")


def posteriors():
    (cold,) = medians(partial(arch_fit, indices()["DAX"].to_numpy()[:1000]), repeats=21)
    cases = [
        ("GARCH-t", Garch(dist="t", stationary=False), demeaned_dax(), "bayesgarch", "bayesGARCH", 1.8),
        ("GJR skew-t", SwitchingGarch(1), demeaned_dax(), "flat", "Metropolis in R", 103),
        ("two regimes", SwitchingGarch(2), reference("msgarch_simulated.csv")["y"], "flat", "Metropolis in R", 3.6),
    ]
    for name, model, series, prior, peer, recorded in cases:
        runs = [timed(partial(model.posterior, series, seed=seed, prior=prior)) for seed in range(4)][1:]
        ours = statistics.median(1000 * seconds / posterior.ess.min() for seconds, posterior in runs)
        theirs = 1000 / recorded * cold / YARDSTICK
        yield row(f"Posterior, {name}", peer, ours, theirs, "ms an effective draw", "recorded")
