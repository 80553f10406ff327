import ast
import subprocess
import sys
from pathlib import Path

import tailcast

PACKAGE = Path(tailcast.__file__).parent
#: A part may import only from itself and from the layers before its own.
LAYERS = [
    {"errors", "_resources", "_files", "_results", "_startup", "__version__"},
    {"_numerics", "_sources"},
    {"_checks"},
    {"data", "margins", "tails", "copulas", "backtests", "diagnostics"},
    {"forecasting"},
    {"reporting"},
    {"papers", "study", "evaluation"},
    {"cli", "__init__"},
    {"__main__"},
]
HEIGHT = {part: height for height, layer in enumerate(LAYERS) for part in layer}


def imported_parts(source):
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import | ast.ImportFrom):
            assert not getattr(node, "level", 0), "imports are absolute"
            prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            paths = (f"{prefix}{alias.name}.__init__".split(".") for alias in node.names)
            yield from (path[1] for path in paths if path[0] == "tailcast")


def test_imports_run_one_way():
    pairs = {
        (path.relative_to(PACKAGE).parts[0].removesuffix(".py"), other)
        for path in PACKAGE.rglob("*.py")
        for other in imported_parts(path.read_text(encoding="utf-8"))
    }
    assert ("forecasting", "margins") in pairs
    assert {(part, other) for part, other in pairs if part != other and HEIGHT[other] >= HEIGHT[part]} == set()


SLOW_TO_IMPORT = {"pyvinecopulib", "matplotlib", "arch", "statsmodels", "joblib", "tqdm", "filelock"}
SLOW_TO_IMPORT |= {f"scipy.{part}" for part in ("stats", "optimize", "signal", "integrate", "interpolate")}


def test_the_default_forecast_imports_no_slow_library_that_it_does_not_use():
    code = "import sys, tailcast.cli; assert tailcast.cli.main(['forecast']) == 0; print(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", code], text=True).split())
    assert {"numba", "tailcast.forecasting.rolling"} <= loaded and not loaded & SLOW_TO_IMPORT
