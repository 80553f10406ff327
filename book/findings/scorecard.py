# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # The scorecard
#
# The five papers print {glue:text}`tables` tables, {glue:text}`figures` figures and {glue:text}`numbers` numbers.
# Each number has a verdict, computed by {doc}`rules fixed in advance <../reference/verdicts>` and stored in
# `data/scorecard.csv`.
#
# Of the papers' {glue:text}`claims` main claims, {glue:text}`holds` hold, {glue:text}`in_part` hold in part, and
# {glue:text}`fails` do not hold.

# %% tags=["remove-input"]
import pandas as pd
from IPython.display import display

from tailcast.papers import overview
from tailcast.papers.scorecard import claims, claims_table, exhibits
from tailcast.reporting.notebook import quote, show
from tailcast.reporting.tables import table

card, kinds = overview.stored(), exhibits()["kind"].value_counts().to_dict()
judged = claims()["verdict"].value_counts().to_dict()
quote(
    tables=kinds["table"],
    figures=kinds["figure"],
    numbers=len(card.query("basis != 'figure'")),
    inputs=len(card.query("basis == 'input'")),
    claims=len(claims()),
    holds=judged["holds"],
    in_part=judged["holds in part"],
    fails=judged["does not hold"],
)
show(overview.chart(), "The verdicts on every printed number.")

# %% [markdown]
# ## Reproduced from market data
#
# Our data are close to the papers' own, but not the same, so a number that differs need not be wrong. An erratum is
# stronger: the paper's own numbers contradict it.

# %% tags=["remove-input"]
table(overview.counts("data"))

# %% [markdown]
# ## Checked by arithmetic
#
# These follow from other printed numbers, as a test follows from its counts. A match shows only that the paper is
# consistent. Another {glue:text}`inputs` numbers are settings, which we took as inputs.

# %% tags=["remove-input"]
table(overview.counts("arithmetic"))

# %% [markdown]
# ## Why numbers differ
#
# A few causes explain most differences. A cause is *shown* if the chapter demonstrates it, and otherwise *suspected*.

# %% tags=["remove-input"]
causes = card.query("verdict == 'differs'").value_counts(["paper", "note"])
print(
    f"The ten largest of {len(causes)} causes cover {causes[:10].sum()} of {causes.sum()} numbers."
)
largest = causes[:10].rename(overview.TITLES).rename_axis(["paper", "cause"])
table(pd.DataFrame({"numbers": largest}))

# %% [markdown]
# ## Kenyan shilling
#
# From {doc}`../papers/evt_copula_kes`. The marks are matched ✓, erratum !, differs ≠ and not
# comparable ○. Figures are redrawn from their captions, because our copies have no images to compare with.

# %% tags=["remove-input"]
display(claims_table("evt_copula_kes"), overview.exhibit_list("evt_copula_kes"))

# %% [markdown]
# ## European banks
#
# From {doc}`../papers/dcc_europe`.

# %% tags=["remove-input"]
display(claims_table("dcc_europe"), overview.exhibit_list("dcc_europe"))

# %% [markdown]
# ## MENA indices
#
# From {doc}`../papers/cvine_mena`.

# %% tags=["remove-input"]
display(claims_table("cvine_mena"), overview.exhibit_list("cvine_mena"))

# %% [markdown]
# ## UK banks, vines
#
# From {doc}`../papers/bayes_vine_uk`.

# %% tags=["remove-input"]
display(claims_table("bayes_vine_uk"), overview.exhibit_list("bayes_vine_uk"))

# %% [markdown]
# ## UK banks, regimes
#
# From {doc}`../papers/ms_gjr_uk`.

# %% tags=["remove-input"]
display(claims_table("ms_gjr_uk"), overview.exhibit_list("ms_gjr_uk"))
