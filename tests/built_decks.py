"""The slide decks, as an audience meets them. `make browse` runs this file; `make test` does not."""

import re

import chapters
import pytest
import site_pages
from bs4 import BeautifulSoup

SLIDES = chapters.ROOT / "_build" / "course" / "slides"
RAW_MARKUP = re.compile(r"\{[a-z:]+\}|\$|\\[a-z(\[]|\*\*\w+\*\*|<!--")
LEANS_ON_THE_CHAPTER = re.compile(r"^(This|These|That|So|But|Here)\b|as follows|(this|next|last) chapter")
# In pixels of a slide that is 1280 wide. The labels of a narrower figure are too small for the back of a room.
SMALLEST_TEXT, NARROWEST_FIGURE = 18, 740

MEASURE = """() => Reveal.getSlides().map((slide, number) => {
  Reveal.slide(number);
  const scale = Reveal.getScale();
  const outside = (part, box) => {
    const [inner, outer] = [part.getBoundingClientRect(), box.getBoundingClientRect()];
    return Math.max(outer.left - inner.left, inner.right - outer.right,
                    outer.top - inner.top, inner.bottom - outer.bottom) / scale > 2;
  };
  const all = (selector) => [...slide.querySelectorAll(`.frame :is(${selector})`)];
  const parts = all(".column > *, li, .column mjx-container > svg, figcaption");
  const texts = all("*").filter((one) => !one.closest("mjx-container") && one.textContent.trim());
  return {
    heading: slide.querySelector("h1, h2").innerText,
    text: slide.querySelector(".frame").innerText,
    lines: all(".point, .message").map((line) => line.innerText),
    overflows: parts.some((part) => outside(part, part.closest(".columns")))
      || all(".column, pre").some((one) => one.scrollWidth > one.clientWidth + 1)
      || all(".eqno").some((one) => one.getBoundingClientRect().left
                                    < one.parentElement.querySelector("svg").getBoundingClientRect().right),
    smallest: Math.min(...texts.map((one) => parseFloat(getComputedStyle(one).fontSize))),
    figures: all("img").map((one) => one.naturalWidth
      && Math.min(one.clientWidth, one.clientHeight * one.naturalWidth / one.naturalHeight)),
  };
})"""

each_lecture = pytest.mark.parametrize("name", [chapter.stem for chapter in chapters.lectures()])


def open_deck(page, name):
    page.goto((SLIDES / f"{name}.html").as_uri())
    page.wait_for_function("Reveal.isReady()")
    page.evaluate("Promise.all([...document.fonts].map((font) => font.load()))")


def faults_of(slide):
    checks = {
        "overflows": slide["overflows"],
        "has small text": slide["smallest"] < SMALLEST_TEXT,
        "has a small or broken figure": any(width < NARROWEST_FIGURE for width in slide["figures"]),
        "shows raw markup": RAW_MARKUP.search(slide["text"]),
        "has a line that does not stand alone": any(map(LEANS_ON_THE_CHAPTER.search, slide["lines"])),
    }
    return [f"{slide['heading']!r} {fault}" for fault, found in checks.items() if found]


@each_lecture
def test_every_slide_can_be_read_with_no_network(name, page):
    requests = []
    page.on("request", lambda request: requests.append(request.url))
    open_deck(page, name)
    assert [fault for slide in page.evaluate(MEASURE) for fault in faults_of(slide)] == []
    assert page.locator(".math").count() == page.locator(".math:has(mjx-container svg)").count() > 0
    assert page.locator("[data-mjx-error], a[href]:not([href^='#'])").count() == 0
    assert [url for url in requests if not url.startswith(f"{SLIDES.as_uri()}/")] == []
    assert not page.faults


def test_a_slide_that_is_too_full_is_noticed(page):
    open_deck(page, "losses")
    page.eval_on_selector("#outline ol", "list => list.append(...list.cloneNode(true).children)")
    assert [fault for slide in page.evaluate(MEASURE) for fault in faults_of(slide)] == ["'Outline' overflows"]


@each_lecture
def test_a_deck_covers_its_lecture_and_gives_away_no_solution(name):
    chapter = site_pages.article(site_pages.SITE, f"book/methods/{name}")
    deck = (SLIDES / f"{name}.html").read_text(encoding="utf-8")
    shown = BeautifulSoup(deck, "html.parser")
    solutions = [solution.extract() for solution in chapter.select("div.solution")]

    def found(selector, describe, page):
        return {describe(element) for element in page.select(selector)}

    assert found("img", lambda image: image["alt"], shown) == found("img", lambda image: image["alt"], chapter)
    assert found(".frame .eqno", site_pages.words, shown) == found(".eqno", site_pages.words, chapter)
    assert found(".outline li", site_pages.words, shown) == found("h2", site_pages.words, chapter)
    assert len(shown.select("section.exercise")) == len(solutions) > 0
    answers = [site_pages.words(one) for solution in solutions for one in solution.select("section > p")]
    assert [answer for answer in answers if answer in site_pages.words(shown)] == []


def test_the_speaker_sees_the_prose_with_its_maths(page):
    open_deck(page, "losses")
    page.evaluate("Reveal.slide(Reveal.getSlides().findIndex((slide) => slide.querySelector('.notes svg')))")
    with page.expect_popup() as opened:
        page.keyboard.press("s")
    opened.value.wait_for_selector(".speaker-controls-notes .value p svg")
