"""Runs every chapter under nbval, a test for each cell. On paper data, outputs must equal the recording."""

import os
from functools import partial
from unittest import mock

import chapters
import exercises
import nbformat
import rerun
from nbval.plugin import IPyNbFile

TWINS = "TAILCAST_SIMULATED"
# nbval would take the recordings for notebooks of their own, and run each paper a second time.
collect_ignore = ["book/recorded"]


def on_twins(chapter):
    return bool(chapters.needed_data(chapter)) and (os.environ.get(TWINS) == "1" or not chapters.has_data(chapter))


class Chapter(IPyNbFile):
    def collect(self):
        notebook = exercises.add_tests(chapters.read(self.path))
        if on_twins(self.path):
            notebook.cells.insert(0, nbformat.v4.new_code_cell(f"import os; os.environ['{TWINS}'] = '1'"))
        elif chapters.needed_data(self.path):
            notebook = rerun.expectations(self.path)
        with mock.patch("nbval.plugin.nbformat.read", return_value=notebook):
            cells = list(super().collect())
        for cell in cells:
            cell.compare_outputs = partial(rerun.compare, cell.compare_outputs)
        self.cells = cells
        return cells

    def teardown(self):
        super().teardown()
        if chapters.needed_data(self.path) and not on_twins(self.path) and not self.session.testsfailed:
            rerun.keep_for_the_book(self.path, [cell.test_outputs for cell in self.cells])


def pytest_collect_file(file_path, parent):
    return Chapter.from_parent(parent, path=file_path) if chapters.is_chapter(file_path) else None


def pytest_terminal_summary(terminalreporter):
    reports = [report for outcome in ("passed", "failed") for report in terminalreporter.stats.get(outcome, [])]
    for chapter in chapters.paper_chapters():
        if any(report.nodeid.startswith(f"book/papers/{chapter.name}") for report in reports):
            data = "a SIMULATED twin, so nothing was scored" if on_twins(chapter) else "the paper data"
            terminalreporter.write_line(f"{chapter.stem} ran on {data}")
