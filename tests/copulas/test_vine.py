from functools import cache
from itertools import permutations
from types import SimpleNamespace

import numpy as np
import pytest
import pyvinecopulib as pv
from support import indices, reference

from tailcast import InputError
from tailcast.copulas import Clayton, Gaussian, Joe, Vine, clarke, kendall_tau, pseudo_observations, vuong
from tailcast.copulas._vine_structure import strongest_path
from tailcast.reporting import vine_plots

U, R = pseudo_observations(indices()), reference("vinecopula.json")
BASIC = ("gaussian", "student", "clayton", "gumbel", "frank", "joe")


@cache
def fitted(structure, families="basic"):
    return (Vine(structure, families=BASIC) if families == "basic" else Vine(structure)).fit(U)


@pytest.mark.parametrize("structure", "cdr")
def test_selection_and_estimates_equal_vinecopula(structure):
    ours, theirs = fitted(structure), R["basic_families"]["models"][f"{structure}vine"]
    assert (ours.loglik, ours.aic, ours.bic) == pytest.approx(
        (theirs["loglik"], theirs["aic"], theirs["bic"]), abs=0.01
    )
    by_members = {(frozenset([row["first"], row["second"]]), row["tree"]): row for _, row in ours.edges.iterrows()}
    for edge in theirs["edges"]:
        row = by_members[frozenset(U.columns[[edge["first"] - 1, edge["second"] - 1]]), edge["tree"]]
        assert (row["par1"], row["tau"], row["loglik"]) == pytest.approx(
            (edge["par"], edge["tau"], edge["loglik"]), abs=5e-3
        )
    pointwise = reference("vine_pointwise_loglik.csv")[f"basic.{structure}vine"]
    np.testing.assert_allclose(ours.pointwise_loglik, pointwise, atol=2e-3)


def test_the_bb_families_agree_with_vinecopula():
    ours, theirs = fitted("c", "all"), R["all_families"]["models"]["cvine"]
    assert ours.loglik == pytest.approx(theirs["loglik"], abs=0.05) and ours.edges["loglik"].sum() == pytest.approx(
        ours.loglik
    )
    edge = ours.edges.loc["SMI, DAX"]
    assert (edge["family"], edge["rotation"]) == ("bb1", 0) and 0 < edge["par1_se"] < 0.1
    assert (edge["par1"], edge["par2"]) == pytest.approx(
        (theirs["edges"][0]["par"], theirs["edges"][0]["par2"]), abs=1e-3
    )
    assert edge["lower"] == pytest.approx(2 ** (-1 / (edge["par1"] * edge["par2"])))


def only_edge(family, rho):
    u = Gaussian.at(rho).sample(2000, seed=1)
    return Vine("c", families=[family], rotations=False).fit(u).edges.iloc[0]


@pytest.mark.parametrize("family", ["clayton", "gumbel", "bb1", "bb7"])
def test_a_parameter_on_its_bound_has_no_standard_error(family):
    assert only_edge(family, -0.3)[["par1_se", "par2_se"]].isna().all()


def test_bb6_on_its_bound_has_the_standard_error_of_the_gumbel_that_it_becomes():
    bb6, gumbel = only_edge("bb6", 0.3), only_edge("gumbel", 0.3)
    assert np.isnan(bb6["par1_se"]) and bb6["par2_se"] == pytest.approx(gumbel["par1_se"], rel=1e-3)


@pytest.mark.parametrize(("correction", "suffix"), [(None, ""), ("aic", ".Akaike"), ("bic", ".Schwarz")])
def test_vuong_and_clarke_equal_vinecopula(correction, suffix):
    pointwise = reference("vine_pointwise_loglik.csv")
    models = [SimpleNamespace(pointwise_loglik=pointwise[f"basic.{s}vine"], params=fitted(s).params) for s in "cd"]
    for test in (vuong, clarke):
        ours, theirs = test(*models, correction), R["basic_families"]["tests"]["cvine_vs_dvine"][test.__name__]
        assert (ours.statistic, ours.pvalue) == pytest.approx(
            (theirs[f"statistic{suffix}"], theirs[f"p.value{suffix}"])
        )


def test_clarkes_published_case_and_identical_models():
    gaps = np.where(np.arange(2600) < 1186, 1.0, -1.0)
    assert clarke(gaps, np.zeros(2600)).pvalue == pytest.approx(8.407761e-06)
    assert vuong(fitted("c"), fitted("c")).reason and clarke(fitted("c"), fitted("c")).reason


@pytest.mark.parametrize(
    ("family", "rotation", "parameters", "tails"),
    [
        ("bb1", 0, [0.3708, 1.4680], (0.27988, 0.39653)),
        ("bb7", 0, [1.215, 0.3501], (0.13809, 0.23086)),
        ("student", 0, [0.0576, 13.8977], (0.00243, 0.00243)),
        ("joe", 180, [1.0548], (0.0707, 0)),
    ],
)
def test_published_tail_dependence(family, rotation, parameters, tails):
    pair = pv.Bicop(family=getattr(pv.families, family), rotation=rotation, parameters=np.array([parameters]).T)
    assert tuple(np.diag(pair.taildep)) == pytest.approx(tails, abs=5e-5)


def test_a_given_order_is_followed_and_truncation_stops_it():
    order = ["FTSE", "DAX", "SMI", "CAC"]
    star = Vine("c", order, ["gaussian"], truncate=2).fit(U)
    assert list(star.edges["second"]) == ["FTSE"] * 3 + ["DAX"] * 2 and len(star.params) == 5
    path = Vine("d", order, ["gaussian"], truncate=1).fit(U)
    assert list(path.edges.index) == ["FTSE, DAX", "DAX, SMI", "SMI, CAC"]
    assert star.sample(10, seed=1).shape == path.sample(10, seed=1).shape == (10, 4)


def test_a_gaussian_vine_is_the_gaussian_copula():
    assert Vine("c", families=["gaussian"]).fit(U).loglik == pytest.approx(Gaussian().fit(U).loglik, abs=0.01)


def test_rotations_recover_negative_dependence_in_a_c_vine():
    u = Clayton.at(2, dim=3).sample(3000, seed=1)
    u[:, 1] = 1 - u[:, 1]
    fit = Vine("c", [1, 2, 3], ["clayton"]).fit(u)
    assert fit.edges.loc["2, 1", "rotation"] == 90
    np.testing.assert_allclose(fit.edges["par1"], [2, 2, 2 / 3], rtol=0.12)
    np.testing.assert_allclose(kendall_tau(fit.sample(5000, seed=1)), kendall_tau(u), atol=0.03)


def test_a_warm_start_keeps_the_selection_and_leaves_the_old_fit_alone():
    before = fitted("c")
    parameters = [copula.parameters.copy() for tree in before.vine.pair_copulas for copula in tree]
    after = before.spec.fit(U[:600], start=before)
    assert after.edges["family"].equals(before.edges["family"]) and after.loglik > before.logpdf(U[:600]).sum()
    np.testing.assert_equal(parameters, [copula.parameters for tree in before.vine.pair_copulas for copula in tree])


def test_the_strongest_path_beats_every_other():
    weights = np.random.default_rng(1).random((7, 7))
    weights += weights.T
    path = strongest_path(weights)
    assert weights[path[:-1], path[1:]].sum() == pytest.approx(
        max(weights[p[:-1], p[1:]].sum() for p in permutations(range(7)))
    )
    assert sorted(strongest_path(np.ones((14, 14)))) == list(range(14))


@pytest.mark.parametrize("structure", "cdr")
def test_tree_diagrams_name_every_asset(structure):
    axes = vine_plots.trees(fitted(structure)).axes
    assert [len(ax.lines) for ax in axes] == [3, 2, 1] and set(U) <= {text.get_text() for text in axes[0].texts}


@pytest.mark.parametrize(
    "options", [{"structure": "x"}, {"families": ["tll"]}, {"structure": "c", "order": [0, 1, 2, 3]}]
)
def test_bad_options(options):
    with pytest.raises(InputError):
        Vine(**options).fit(U)


@pytest.mark.parametrize("family", ["student", "bb1", "bb6", "bb7", "bb8"])
@pytest.mark.parametrize("truth", [Gaussian.at(0.05), Gaussian.at(-0.6), Clayton.at(1.0), Joe.at(2.5)])
def test_our_search_for_two_parameters_is_no_worse_than_pyvinecopulibs(family, truth):
    u = truth.sample(600, seed=1)
    theirs = pv.Bicop.from_data(u, controls=pv.FitControlsBicop(family_set=[getattr(pv.families, family)]))
    assert Vine("d", families=[family]).fit(u).loglik > theirs.loglik(u) - 0.02
