import importlib
import os
import subprocess
import sys

import numba
import pytest

from tailcast._numerics import kernel_cache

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
        done = subprocess.run([sys.executable, "-c", FITS], env=environment, text=True, capture_output=True, check=True)
        assert done.stderr == "", "the library compiles in silence"
        return done.stdout

    fresh = run()
    assert list(tmp_path.rglob("*.nbc")) and run() == fresh


PACKAGE = {
    "__init__.py": "",
    "settings.py": "SHIFT = 100\nSCALE = 1\n",
    "prose.py": "GREETING = 'hello'\n",
    "inner.py": """
from tailcast._numerics import kernel
from tiny import settings
from tiny.settings import SHIFT

@kernel
def inner(x):
    return settings.SCALE * (x + 1) + SHIFT
""",
    "outer.py": """
from tailcast._numerics import kernel
from tiny.inner import inner

@kernel
def outer(x):
    return 2 * inner(x)
""",
}


@pytest.fixture
def tiny(tmp_path, monkeypatch):
    (tmp_path / "tiny").mkdir()
    for name, text in PACKAGE.items():
        (tmp_path / "tiny" / name).write_text(text)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    # The compiler reads its settings again if the environment changes.
    monkeypatch.setattr(numba.config, "reload_config", lambda: None)
    yield tmp_path / "tiny"
    forget()


def forget():
    for name in [name for name in sys.modules if name.partition(".")[0] == "tiny"]:
        del sys.modules[name]
    kernel_cache._kernel_sources.cache_clear()


def start_again(x=1):
    """What a new process gets, and whether it had to compile."""
    forget()
    outer = importlib.import_module("tiny.outer").outer
    return outer(x), "loaded" if outer.stats.cache_hits else "compiled"


def edit(file, old, new):
    file.write_text(file.read_text().replace(old, new))


def test_a_kernel_is_renewed_when_one_that_it_calls_or_a_constant_changes_and_only_then(tiny):
    assert [start_again(), start_again()] == [(204, "compiled"), (204, "loaded")]
    kept = sorted(tiny.glob("__pycache__/*"))
    edit(tiny / "prose.py", "hello", "goodbye")
    assert start_again() == (204, "loaded")
    edit(tiny / "inner.py", "x + 1", "x + 2")
    assert start_again() == (206, "compiled")
    edit(tiny / "settings.py", "SHIFT = 100", "SHIFT = 200")
    assert start_again() == (406, "compiled")
    edit(tiny / "settings.py", "SCALE = 1", "SCALE = 2")
    edit(tiny / "outer.py", "@kernel", "\n\n@kernel")
    assert start_again() == (412, "compiled")
    edit(tiny / "settings.py", "SCALE = 2", "SCALE = 3")
    assert [start_again(), start_again()] == [(418, "compiled"), (418, "loaded")]
    assert sorted(tiny.glob("__pycache__/*")) == kept and len(kept) == 1


def test_each_signature_has_its_own_code_and_a_file_cut_short_is_replaced(tiny):
    assert [start_again(1), start_again(0.25)] == [(204, "compiled"), (202.5, "compiled")]
    assert [start_again(1), start_again(0.25)] == [(204, "loaded"), (202.5, "loaded")]
    for file in tiny.glob("__pycache__/*"):
        file.write_bytes(file.read_bytes()[:200])
    assert [start_again(), start_again()] == [(204, "compiled"), (204, "loaded")]


@pytest.mark.skipif(os.name == "nt", reason="HOME does not move the user's cache folder")
def test_the_cache_moves_out_of_a_package_that_cannot_be_written_and_then_is_done_without(tiny, monkeypatch):
    # A file in a folder's place stops even the superuser.
    (tiny / "__pycache__").touch()
    monkeypatch.setenv("HOME", str(tiny.parent / "home"))
    monkeypatch.delenv("XDG_CACHE_HOME", raising=False)
    assert [start_again(), start_again()] == [(204, "compiled"), (204, "loaded")]
    monkeypatch.setenv("HOME", str(tiny / "__pycache__"))
    assert [start_again(), start_again()] == [(204, "compiled"), (204, "compiled")]


def test_other_compiled_functions_keep_numbas_own_cache(tiny):
    start_again()
    (tiny / "own.py").write_text("import numba\n@numba.njit(cache=True)\ndef own(x):\n    return x\n")
    assert importlib.import_module("tiny.own").own(3) == 3
    assert [file.name.partition("-")[0] for file in tiny.glob("__pycache__/*.nbi")] == ["own.own"]
