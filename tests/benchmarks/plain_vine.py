"""The preset cvine-evt written plainly with arch, SciPy and pyvinecopulib, on the same refit clocks."""

import numpy as np
import pandas as pd
import pyvinecopulib as pv
from arch import arch_model
from plain_loop import fit_quantile_function


def backtest(returns, days, refit, window=1000, draws=5000):
    """Each day's 99% VaR, from percent log returns."""
    starts, risks = {}, []
    for day in range(days):
        rows, fits = returns[len(returns) - days + day - window :][:window], []
        for asset, series in enumerate(rows.T):
            model = arch_model(series, mean="AR", lags=1, o=1, dist="skewt", rescale=False)
            fits.append(model.fit(disp="off", starting_values=starts.get(asset), show_warning=False))
            starts[asset] = fits[-1].params.to_numpy()
        z = np.column_stack([fit.std_resid[1:] for fit in fits])
        if day % refit.copula == 0:
            u, controls = pv.to_pseudo_obs(z), pv.FitControlsVinecop(family_set=pv.families.parametric)
            controls.family_set = [family for family in controls.family_set if family.name != "tawn"]
            if day % refit.structure == 0:
                order = np.argsort(pd.DataFrame(u).corr("kendall").abs().sum().to_numpy()) + 1
                vine = pv.Vinecop.from_data(u, structure=pv.CVineStructure(order.tolist()), controls=controls)
            else:
                vine.fit(u)
            uniforms = vine.simulate(draws, seeds=[day])
        simulated = []
        for asset, fit in enumerate(fits):
            ahead, innovations = fit.forecast(), fit_quantile_function(z[:, asset])(uniforms[:, asset])
            simulated.append(ahead.mean.iloc[-1, 0] + ahead.variance.iloc[-1, 0] ** 0.5 * innovations)
        risks.append(np.quantile(-np.expm1(np.array(simulated) / 100).mean(axis=0), 0.99))
    return np.array(risks)
