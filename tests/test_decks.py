"""Marks make slides of a small lecture, and a stale one is refused. tests/built_decks.py looks at the real decks."""

import pytest
from bs4 import BeautifulSoup
from decks import StaleMark, lecture, marks

PAGE = r"""
<section><h1><span class="section-number">2. </span>Risk</h1><p>How much could you lose?</p>
<section><h2>Losses</h2>
<p>So the <em>loss</em> <span class="math">\(L = 1[x]\)</span> is large, as
<span class="bibtex-citation" id="c1">Lee <em>et al.</em> [<a href="b.html" title="A. Lee. Risk.">2001</a>]</span>
found. It was <span class="pasted-text">9.0%</span> on the fund’s worst day. It was rare.</p>
<div class="math" id="equation-loss"><span class="eqno">(2.1)</span>\[ L = -r . \]</div>
<div class="cell"><div class="cell_input"><pre>x = 1

def loss(r):
    return -r

assert loss(x)</pre></div><img alt="A bad year." src="a.png"></div>
<p>Nobody quotes this remark.</p>
</section>
<section><h2>Exercises</h2><div class="exercise">
<p class="admonition-title"><span class="caption-number">Exercise 2.1 </span> (Gains)</p>
<section><p>Take a gain. What is its loss?</p></section></div>
<div class="solution"><section><p>It is negative.</p></section></div>
</section></section>
"""


@pytest.fixture
def make(tmp_path):
    def made(*lines, section="Losses", close="-->"):
        chapter = tmp_path / "risk.py"
        source = ["%% [markdown]", f"## {section}", "<!-- slide: A heading", *lines, close]
        chapter.write_text("".join(f"# {line}\n" for line in source), encoding="utf-8")
        return lecture.make(BeautifulSoup(PAGE, "html.parser").section, marks.read(chapter))

    return made


def text(blocks):
    return [BeautifulSoup(block, "html.parser").get_text().strip() for block in blocks]


@pytest.mark.parametrize(
    ("line", "shown"),
    [
        ("the loss ...", r"The loss \(L = 1[x]\) is large, as Lee et al. (2001) found."),
        ("the loss ... large", r"The loss \(L = 1[x]\) is large."),
        ("[The loss] was # on the fund's ...", "The loss was 9.0% on the fund’s worst day."),
        ("$L = 1[x]$ is large [, and $p < 1$.] [] rare", r"\(L = 1[x]\) is large, and \(p < 1\). Rare."),
    ],
)
def test_a_line_is_quoted_from_the_chapter(make, line, shown):
    assert text(make(f"- {line}").slides[0].columns[0]) == [shown]


def test_equations_code_and_figures_are_found_by_name_and_the_prose_becomes_notes(make):
    slide = make("- the loss", "equation: loss", "code: def loss", "beside", "figure: bad year").slides[0]
    assert text(slide.columns[0]) == ["The loss", r"(2.1)\[ L = -r \]", "def loss(r):\n    return -r"]
    assert "<em>loss</em>" in slide.columns[0][0] and 'src="a.png"' in slide.columns[1][0]
    assert text(slide.notes)[-1] == "Nobody quotes this remark."


def test_an_exercise_is_shown_without_its_solution(make):
    slide = make("- Nobody ...").slides[-1]
    assert slide.heading == "Exercise 2.1. Gains"
    assert text(slide.columns[0]) == ["Take a gain.", "What is its loss?"] and not slide.notes


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("- the profit ...", "'the profit' is found nowhere"),
        ("- How much ...", "is found nowhere in its section"),
        ("- It was ...", "is found 2 times"),
        ("- It was 9.0%", "is found nowhere"),
        ("- the loss ... small", "'small' does not follow"),
        ("- [Only words of its own]", "quotes nothing"),
        ("- the loss [is", "unmatched bracket"),
        ("- ... large", "needs words before"),
        ("equation: gain", "the equation 'gain'"),
        ("figure: good year", "caption has 'good year'"),
        ("table: loss", "a table with"),
        ("code: def loss ... print", "no code that begins 'print'"),
        ("picture: bad year", "cannot have the line"),
    ],
)
def test_a_stale_mark_is_refused_with_its_place(make, line, cause):
    with pytest.raises(StaleMark, match=rf"risk\.py:4: .*{cause}"):
        make(line)


def test_a_mark_needs_its_end_and_its_section(make):
    with pytest.raises(StaleMark, match=r"risk\.py:3: .*no closing"):
        make("- the loss", close="- It was rare")
    with pytest.raises(StaleMark, match="no section 'Gains'; run `make book`"):
        make("- the loss", section="Gains")
    with pytest.raises(StaleMark, match="'Exercises' takes no marks"):
        make("- Take a gain", section="Exercises")
