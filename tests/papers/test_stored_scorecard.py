"""That data/scorecard.csv is whole. The rerun of each chapter checks that it is current."""

import pandas as pd

from tailcast._resources import TABLES
from tailcast.papers import overview
from tailcast.papers.scorecard import claims, exhibits

KEY = ["paper", "table", "panel", "row", "column"]


def test_every_printed_number_and_exhibit_has_one_verdict():
    card = overview.stored()
    printed = pd.concat(
        pd.read_csv(TABLES / "published" / f"{key}.csv", dtype=str, keep_default_na=False).assign(paper=key)
        for key in overview.TITLES
    )
    numbers = card[card["basis"] != "figure"]
    assert len(numbers) == 4371
    assert numbers.set_index(KEY)["printed"].to_dict() == printed.set_index(KEY)["value"].to_dict()
    assert exhibits()["kind"].value_counts().to_dict() == {"table": 56, "figure": 30}
    wanted = {(e.paper, e.number if e.kind == "table" else f"figure {e.number}") for e in exhibits().itertuples()}
    assert wanted <= set(zip(card["paper"], card["table"], strict=True))
    assert set(card["verdict"]) == {"matched", "erratum", "differs", "not comparable"}


def test_every_difference_has_a_cause_and_every_claim_a_verdict():
    card = overview.stored()
    assert card.query("verdict == 'differs'")["note"].str.match("(shown|suspected): ").all()
    assert (card.query("verdict != 'matched'")["note"] != "").all()
    assert set(claims()["verdict"]) == {"holds", "holds in part", "does not hold"}
    assert set(claims()["paper"]) == set(overview.TITLES)
