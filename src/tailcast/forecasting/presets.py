"""Models by name."""

from tailcast._checks import one_of
from tailcast.copulas import Student
from tailcast.forecasting.copula_model import CopulaModel
from tailcast.forecasting.model import RiskModel
from tailcast.margins import Garch
from tailcast.tails import SemiParametric

_PRESETS: dict[str, RiskModel] = {
    "evt-t-copula": CopulaModel(Garch(ar=1, ma=1, leverage=True, dist="t"), SemiParametric(), Student()),
}


def preset_names() -> list[str]:
    """The names that :func:`preset` takes."""
    return list(_PRESETS)


def preset(name: str) -> RiskModel:
    """A paper's model done soundly, or a baseline. Vary one with ``dataclasses.replace``."""
    one_of("model", name, _PRESETS)
    return _PRESETS[name]
