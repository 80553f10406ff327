"""What the project declares about itself, and the guard that CI relies on."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import floors
import yaml
from packaging.requirements import Requirement

import tailcast

ROOT = Path(__file__).parents[1]
#: What Colab had installed of our dependencies in August 2026, by pip-freeze.txt of googlecolab/backend-info.
COLAB = {
    "click": "8.4.2",
    "filelock": "3.32.3",
    "jinja2": "3.1.6",
    "joblib": "1.5.3",
    "matplotlib": "3.10.0",
    "networkx": "3.6.1",
    "numba": "0.61.2",
    "numpy": "2.1.3",
    "openpyxl": "3.1.5",
    "pandas": "2.2.3",
    "platformdirs": "4.11.3",
    "pooch": "1.9.0",
    "pyarrow": "18.1.0",
    "scipy": "1.16.3",
    "statsmodels": "0.14.6",
    "threadpoolctl": "3.6.0",
    "tqdm": "4.67.3",
}
DEPENDENCIES = floors.project()["dependencies"]


def test_installing_the_package_replaces_nothing_on_colab():
    accepted = {requirement.name: requirement.specifier for requirement in map(Requirement, DEPENDENCIES)}
    assert [name for name, version in COLAB.items() if version not in accepted[name]] == []


def test_every_dependency_has_a_floor_to_be_tested_at():
    assert list(floors.floors(DEPENDENCIES)) == [Requirement(text).name for text in DEPENDENCIES]
    assert floors.floors(["a>=1.2,<2", "b<3,>=2", "c", "d; python_version >= '3.12'"]) == {"a": "1.2", "b": "2"}


def test_the_citation_names_this_version():
    assert yaml.safe_load((ROOT / "CITATION.cff").read_bytes())["version"] == tailcast.__version__


def test_where_a_browser_is_required_only_its_tests_may_not_skip(tmp_path):
    for path in ("tests/conftest.py", "book/_ext/chromium.py"):
        shutil.copy(ROOT / path, tmp_path)
    (tmp_path / "test_skips.py").write_text(
        "import pytest\n"
        "@pytest.fixture\n"
        "def browser(): pytest.skip('no browser')\n"
        "def test_in_a_browser(page): pass\n"
        "def test_on_data(): pytest.skip('no data')\n",
        encoding="utf-8",
    )
    environment = os.environ | {"TAILCAST_REQUIRE_BROWSER": "1", "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
    done = subprocess.run([sys.executable, "-m", "pytest", "-q"], cwd=tmp_path, env=environment, capture_output=True)
    assert done.returncode == 1 and b"1 skipped, 1 error" in done.stdout and b"no browser" in done.stdout
