"""What nbval expects of a paper chapter that is rerun on the real data."""

import csv
import io
import math
import re
from decimal import Decimal

import chapters
import execution_cache
import nbformat

_NUMBER = re.compile(r"-?\d+(?:\.\d+)?(?:e[+-]?\d+)?")
#: Marks a chapter's first cell that samples or simulates.
SIMULATION = "simulation"


def expectations(chapter):
    """The recorded notebook, with a last cell that prints the chapter's rows of the scorecard.

    All outputs are checked on a machine like the recording's. On another, a last digit can turn a sampler or move a
    hit, so the check stops at the first simulation, and covers only the verdicts that need no data.
    """
    notebook = chapters.with_recorded_outputs(chapter)
    alike = notebook.metadata.tailcast.get("machine") == chapters.machine()
    for cell in chapters.code_cells(notebook):
        if SIMULATION in cell.metadata.setdefault("tags", []) and not alike:
            break
        cell.metadata.tags.append("nbval-check-output")
    with chapters.SCORECARD.open(encoding="utf-8", newline="") as file:
        rows = [row for row in csv.DictReader(file) if row["paper"] == chapter.stem]
    stored = io.StringIO()
    csv.writer(stored, lineterminator="\n").writerows(
        row.values() for row in rows if alike or row["basis"] != "data"
    )
    chosen = "paper.scorecard()" + ".query('basis != \"data\"')" * (not alike)
    code = f"print({chosen}.to_csv(index=False, header=False, lineterminator='\\n'), end='')"
    output = nbformat.v4.new_output("stream", text=stored.getvalue())
    notebook.cells.append(
        nbformat.v4.new_code_cell(
            code,
            outputs=[output],
            execution_count=0,
            metadata={"tags": ["nbval-check-output"]},
        )
    )
    return notebook


def agree(new, old):
    """Whether two texts differ only in spacing, and in numbers by 0.1% or by one in the last decimal place."""

    def close(one, other):
        place = Decimal(other).as_tuple().exponent
        return math.isclose(
            float(one),
            float(other),
            rel_tol=1e-3,
            abs_tol=1.01 * 10.0**place * (place < 0),
        )

    same_words = _NUMBER.sub("#", new).split() == _NUMBER.sub("#", old).split()
    return same_words and all(map(close, _NUMBER.findall(new), _NUMBER.findall(old)))


def compare(nbval_compare, outputs, recorded):
    """nbval's own comparison, of the outputs' plain text, with rounding forgiven."""
    new, old = _text(outputs), _text(recorded)
    return nbval_compare(
        *(
            [nbformat.v4.new_output("stream", text=text)]
            for text in (old if agree(new, old) else new, old)
        )
    )


def _text(outputs):
    formats = [output.get("data", output) for output in outputs]
    return "".join(
        value
        for one in formats
        for name, value in sorted(one.items())
        if name.endswith(("text", "text/plain"))
    )


def keep_for_the_book(chapter, outputs):
    """Spare `make book` a second run of a chapter that has just passed. ``outputs`` has a list for each cell."""
    if None in outputs:
        return
    notebook = chapters.with_recorded_outputs(chapter)
    for number, (cell, fresh) in enumerate(
        zip(chapters.code_cells(notebook), outputs[:-1], strict=True), 1
    ):
        cell.execution_count = number
        cell.outputs = [
            nbformat.v4.new_output(
                one.output_type,
                **{
                    key: one[key]
                    for key in ("name", "text", "data", "metadata")
                    if key in one
                },
            )
            for one in fresh
        ]
    execution_cache.store(chapter, notebook)
