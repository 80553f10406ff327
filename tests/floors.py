"""Prints pip constraints that hold each requirement of pyproject.toml at the lowest version that it accepts."""

import re
import tomllib
from pathlib import Path

PYPROJECT = Path(__file__).parents[1] / "pyproject.toml"


def floors(requirements):
    """The lowest version of each requirement that states one, by name."""
    found = (re.match(r"([\w.-]+)[^;]*>= *([\w.]+)", requirement) for requirement in requirements)
    return {match[1]: match[2] for match in found if match}


def project():
    return tomllib.loads(PYPROJECT.read_text(encoding="utf-8"))["project"]


if __name__ == "__main__":
    groups = [project()["dependencies"], *project()["optional-dependencies"].values()]
    for name, version in floors(requirement for group in groups for requirement in group).items():
        print(f"{name}=={version}")
