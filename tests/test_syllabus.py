"""Nothing in the syllabus comes before what its code uses, or before a lecture to which a paper sends its reader."""

import re
from functools import cache

import chapters
import exercises
import pytest

PAGE = (chapters.BOOK / "reference" / "teaching.md").read_text(encoding="utf-8")
#: How the methods of each lecture appear in code.
METHODS = {
    "losses": r'"historical"|tc\.roll\(',
    "volatility": r'Garch\(|"(fhs|ewma|garch)"',
    "backtesting": r"backtests\b|\.(tests|scores)\(",
    "tails": r'\btails\.|SemiParametric|fit_gpd|-evt"',
    "copulas": r"copulas\b|CopulaModel|\b(Student|Clayton|Gumbel)\(",
    "dependence": r"Dcc|Vine\(|dcc-copula|vine-evt",
    "bayes_regimes": r'Bayesian\(|\.posterior\(|SwitchingGarch|"(bayes|ms-gjr)-',
    "pipeline": r'FunctionModel|Ensemble|"(caviar|ensemble|evt-t-copula)"',
    "horizons": r"SquareRootRule|--horizon|roll\(.*horizon",
}


def lectures_used(cells):
    code = "\n".join(cell.source for cell in cells if cell.cell_type == "code" and not exercises.is_hidden(cell))
    return {lecture for lecture, pattern in METHODS.items() if re.search(pattern, code)}


@cache
def needs():
    """The chapters that must come before each chapter and each exercise."""
    found = {}
    for chapter in chapters.numbered():
        parts = exercises.split(chapters.read(chapter))
        text = [part for part in parts if not isinstance(part, exercises.Exercise)]
        found[chapter.stem] = lectures_used(text)
        if chapter in chapters.lectures():
            assert chapter.stem in found[chapter.stem], f"METHODS does not describe {chapter.name}"
        else:
            found[chapter.stem] |= set(re.findall(r"\.\./methods/(\w+)", "".join(cell.source for cell in text)))
        for part in parts:
            if isinstance(part, exercises.Exercise):
                found[part.label] = lectures_used(part.solution) | {chapter.stem}
    return found


def set_in(heading):
    section = PAGE.split(f"\n## {heading}\n")[1].split("\n## ")[0]
    return re.findall(r"\{(?:doc|ref)\}`(?:\.\./\w+/)?([\w-]+)`", section)


def too_early(items):
    return [(item, lacks) for i, item in enumerate(items) if (lacks := needs()[item] - set(items[: i + 1]))]


@pytest.mark.parametrize("plan", ["The twelve weeks", "A two-day workshop"])
def test_nothing_comes_before_its_prerequisites(plan):
    assert set_in(plan) and not too_early(set_in(plan))


def test_a_plan_in_the_wrong_order_is_caught():
    assert too_early(["losses", "volatility", "tails", "backtesting"]) == [("tails", {"backtesting"})]
    assert too_early(["losses", "volatility-break", "volatility"]) == [("volatility-break", {"volatility"})]
    assert "dependence" in too_early(["losses", "volatility", "dcc_europe"])[0][1]


def test_the_weeks_set_every_chapter_and_every_lectures_exercise_once():
    items = set_in("The twelve weeks")
    lectures = {chapter.stem for chapter in chapters.lectures()}
    labels = {item for item, before in needs().items() if "-" in item and before <= lectures}
    assert len(items) == len(set(items))
    assert set(items) >= labels | lectures | {chapter.stem for chapter in chapters.paper_chapters()}


def test_each_marking_guide_adds_up_to_100():
    projects = PAGE.split("\n## Projects\n")[1].split("\n### ")[1:]
    assert [sum(map(int, re.findall(r"\| (\d+) \|", project))) for project in projects] == [100] * 3
