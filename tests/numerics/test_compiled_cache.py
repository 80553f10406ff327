import os
import subprocess
import sys

FITS = """
import tailcast as tc

returns = tc.datasets.load("ecb_rates")[-500:]
for _, series in returns.items():
    fit = tc.margins.Garch(ar=1, ma=1, leverage=True, dist="t").fit(series)
    print(fit.loglik, fit.next_volatility, *fit.params)
"""


def test_code_compiled_now_and_code_from_the_cache_give_the_same_digits(tmp_path):
    def run():
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
        return subprocess.check_output([sys.executable, "-c", FITS], env=environment, text=True)

    fresh = run()
    assert list(tmp_path.rglob("*.nbc")) and run() == fresh
