"""Models by name."""

from tailcast._checks import one_of
from tailcast.copulas import Dcc, Student, Vine
from tailcast.forecasting.caviar import Caviar
from tailcast.forecasting.copula_model import CopulaModel
from tailcast.forecasting.ensemble import Ensemble
from tailcast.forecasting.model import Refit, RiskModel
from tailcast.forecasting.portfolio_model import PortfolioModel
from tailcast.margins import Bayesian, Constant, Ewma, Garch, SwitchingGarch
from tailcast.tails import Empirical, Hybrid, SemiParametric, StraightMeanExcess

_GJR = Garch(leverage=True, dist="t")

_PRESETS: dict[str, RiskModel] = {
    "evt-t-copula": CopulaModel(Garch(ar=1, ma=1, leverage=True, dist="t"), SemiParametric(), Student()),
    "dcc-copula": CopulaModel(Garch(dist="t"), None, Dcc(), Refit(margins=1, copula=25)),
    "cvine-evt": CopulaModel(
        Garch(ar=1, leverage=True, dist="hansen-skew-t"),
        SemiParametric(StraightMeanExcess()),
        Vine(structure="c"),
        Refit(margins=1, copula=50, structure=250),
    ),
    "bayes-vine-evt": CopulaModel(
        Bayesian(Garch(dist="t")),
        SemiParametric(Hybrid()),
        Vine(structure="c"),
        Refit(margins=50, copula=50, structure=250),
    ),
    "ms-gjr-copula-evt": CopulaModel(
        Bayesian(SwitchingGarch(regimes=2)), SemiParametric(Hybrid()), Student(), Refit(margins=250, copula=25)
    ),
    "historical": PortfolioModel(Constant(), Empirical()),
    "ewma": PortfolioModel(Ewma()),
    "garch": PortfolioModel(Garch(dist="t")),
    "fhs": PortfolioModel(_GJR, Empirical()),
    "garch-evt": PortfolioModel(_GJR, SemiParametric()),
    "caviar": Caviar(),
}
# The first row of data/study/selection.csv. No rival in choice.csv qualified to displace it. Neither saw 2012 or later.
_PRESETS["ensemble"] = Ensemble({name: _PRESETS[name] for name in ("evt-t-copula", "ewma", "fhs", "caviar")})


def preset_names() -> list[str]:
    """The names of the ready-made models.

    :doc:`/book/reference/command_line` says what each one is.

    Returns
    -------
    list of str
        The names that :func:`~tailcast.preset` takes.

    Examples
    --------
    >>> from tailcast.forecasting import preset_names
    >>> preset_names()[5:]
    ['historical', 'ewma', 'garch', 'fhs', 'garch-evt', 'caviar', 'ensemble']
    """
    return list(_PRESETS)


def preset(name: str) -> RiskModel:
    """A ready-made model: a paper's, set up to forecast out of sample, or a baseline.

    :doc:`/book/reference/command_line` says what each one is, and :doc:`/book/findings/head_to_head` compares them.
    Vary one with ``dataclasses.replace``.

    Parameters
    ----------
    name : str
        One of :func:`~tailcast.forecasting.preset_names`.

    Returns
    -------
    RiskModel
        A specification, to fit or to give to :func:`roll`.

    Examples
    --------
    >>> import dataclasses
    >>> model = tc.preset("evt-t-copula")
    >>> model.copula
    Student(method='ml', ranks=False)
    >>> dataclasses.replace(model, copula=tc.copulas.Clayton()).copula
    Clayton(method='ml', ranks=False)
    """
    one_of("model", name, _PRESETS)
    return _PRESETS[name]
