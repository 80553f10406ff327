import subprocess
import sys
from types import SimpleNamespace

import booktools
import chapters
import nbformat
import pytest
import rerun
from docutils import nodes

PAPERS = chapters.paper_chapters()


@pytest.mark.parametrize("chapter", PAPERS, ids=lambda path: path.stem)
def test_recordings_fit_their_chapters_and_come_from_real_data(chapter):
    assert "SIMULATED" not in str(
        [cell.outputs for cell in chapters.code_cells(chapters.with_recorded_outputs(chapter))]
    )


def test_recordings_stay_small():
    assert sum(path.stat().st_size for path in chapters.RECORDED.iterdir()) < 10_000_000


def test_changed_code_fails_and_changed_prose_does_not(tmp_path):
    chapter = tmp_path / PAPERS[0].name
    chapter.write_text(PAPERS[0].read_text("utf-8") + "\n# %% [markdown]\n# More prose.\n", "utf-8")
    nbformat.validate(chapters.with_recorded_outputs(chapter))
    chapter.write_text(chapter.read_text("utf-8").replace("import tailcast as tc", "import tailcast"), "utf-8")
    with pytest.raises(LookupError, match="differs from its recording; run `make record"):
        chapters.with_recorded_outputs(chapter)


@pytest.mark.parametrize("current", [True, False])
def test_a_recorded_page_says_so_and_flags_other_source_code(monkeypatch, current):
    monkeypatch.setattr(booktools, "_recorded", {"page": (PAPERS[0], chapters.source_version() if current else "old")})
    page = nodes.section("", nodes.title(text="Title"))
    booktools.note_recording(SimpleNamespace(env=SimpleNamespace(docname="page")), page)
    assert "recorded run" in page.astext() and "tailcast data fetch" in page.astext()
    assert ("other source code" in page.astext()) != current


def test_a_rerun_may_differ_by_rounding_and_no_more():
    assert rerun.agree("hits  12  p 0.251 matched", "hits 12 p 0.250 matched")
    for changed in ("hits 13 p 0.250 matched", "hits 12 p 0.253 matched", "hits 12 p 0.250 differs"):
        assert not rerun.agree(changed, "hits 12 p 0.250 matched")


@pytest.mark.parametrize("chapter", chapters.paper_chapters(), ids=lambda chapter: chapter.stem)
def test_another_machine_checks_the_cells_before_the_first_simulation(chapter, monkeypatch):
    monkeypatch.setattr(chapters, "machine", lambda: "another")
    cells = chapters.code_cells(rerun.expectations(chapter))
    checked = ["nbval-check-output" in cell.metadata.get("tags", ()) for cell in cells]
    assert checked[0] and checked[-1] and not all(checked)


def test_every_chapter_is_run_once():
    command = [sys.executable, "-m", "pytest", "--collect-only", "-q", "book"]
    listing = subprocess.check_output(command, cwd=chapters.ROOT, text=True)
    collected = {chapters.ROOT / line.split("::")[0] for line in listing.splitlines() if "::" in line}
    assert collected == set(filter(chapters.is_chapter, chapters.BOOK.glob("*/*.py"))) > set(PAPERS)
