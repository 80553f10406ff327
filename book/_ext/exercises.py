"""Finds a chapter's exercises, each with its starter, its check and its solution."""

import json
import re
import tomllib
from dataclasses import dataclass, field
from pathlib import Path

import nbformat

_MARK = re.compile(
    r"^```\{(exercise|solution-start|solution-end)\} *(.*)\n((?::[a-z-]+:.*\n)*)((?s:.*?))^```$",
    re.M,
)
_FORMS = ({"near", "within"}, {"between"}, {"equals"})


@dataclass
class Exercise:
    label: str
    title: str
    statement: str
    starter: str = ""
    #: For each variable of the starter, its table in the check cell.
    answers: dict = field(default_factory=dict)
    solution: list = field(default_factory=list)

    @property
    def needs_code(self):
        return any(
            cell.cell_type == "code" and not is_hidden(cell) for cell in self.solution
        )

    @property
    def key(self):
        """What the checker knows of each answer: its limits and a hint, but not how to compute it."""
        return {
            name: {"hint": answer["hint"], **_limits(answer)}
            for name, answer in self.answers.items()
        }


def is_hidden(cell):
    """Whether the book's page leaves this cell out."""
    return "remove-cell" in cell.metadata.get("tags", ())


def _limits(answer):
    if "equals" in answer:
        return {"equals": answer["equals"]}
    if "between" in answer:
        pairs = answer["between"]
        low, high = zip(*pairs, strict=True) if isinstance(pairs[0], list) else pairs
        return {"low": low, "high": high}
    near, within = answer["near"], answer["within"]
    if not isinstance(near, list):
        return {"low": near - within, "high": near + within}
    margins = within if isinstance(within, list) else [within] * len(near)
    pairs = [[x - by, x + by] for x, by in zip(near, margins, strict=True)]
    return _limits({"between": pairs})


def _answers(source, label):
    try:
        answers = tomllib.loads(source)
    except tomllib.TOMLDecodeError as error:
        raise ValueError(f"the check of {label} is not TOML: {error}") from None
    for name, answer in answers.items():
        if set(answer) - {"mistake"} not in [{"solution", "hint", *f} for f in _FORMS]:
            raise ValueError(
                f"{name} in the check of {label} needs a solution, a hint, and"
                " one of: near and within, between, equals"
            )
    return answers


def _pieces(notebook):
    """The cells, with prose cut at the marks of exercises. A mark comes as its match."""
    for cell in notebook.cells:
        if cell.cell_type != "markdown":
            yield cell
            continue
        start = 0
        for mark in [*_MARK.finditer(cell.source), None]:
            if text := cell.source[start : mark.start() if mark else None].strip():
                yield nbformat.v4.new_markdown_cell(text, metadata=cell.metadata)
            if mark:
                yield mark
                start = mark.end()


def split(notebook):
    """The chapter as a list of cells and exercises. An exercise holds all of its own cells.

    A solution that is not plainly marked off is an error, because it would reach the students.
    """
    parts, exercise, solving = [], None, False
    for piece in _pieces(notebook):
        if not isinstance(piece, re.Match):
            tags = piece.metadata.get("tags", ())
            if "{solution" in piece.source and piece.cell_type == "markdown":
                raise ValueError("a solution needs solution-start and solution-end")
            if solving:
                exercise.solution.append(piece)
            elif piece.cell_type != "raw" or not {"starter", "check"} & set(tags):
                parts.append(piece)
            elif exercise is None or parts[-1] is not exercise:
                raise ValueError("a starter or a check must follow its exercise")
            elif "starter" in tags:
                exercise.starter = piece.source
            else:
                exercise.answers = _answers(piece.source, exercise.label)
            continue
        kind, argument, options, body = piece.groups()
        if kind == "exercise" and not solving:
            if not (label := re.search(r":label: (\S+)", options)):
                raise ValueError(f"the exercise '{argument}' needs a label")
            exercise = Exercise(label[1], argument, body.strip())
            parts.append(exercise)
        elif kind == "solution-end" and solving:
            solving = False
        elif kind == "solution-start" and exercise and argument == exercise.label:
            solving = True
        else:
            raise ValueError(f"{{{kind}}} {argument} is out of place")
    if solving:
        raise ValueError(f"the solution of {exercise.label} has no solution-end")
    return parts


def of(notebook):
    return [part for part in split(notebook) if isinstance(part, Exercise)]


def add_tests(notebook):
    """After each solution, add a cell that tests the exercise's check, in the chapter's own run."""
    for exercise in of(notebook):
        if not exercise.answers:
            continue
        code = [cell for cell in exercise.solution if cell.cell_type == "code"]
        place = next(i for i, cell in enumerate(notebook.cells) if cell is code[-1])
        given = exercise.starter, exercise.answers, exercise.key
        test = (
            f"# The check of {exercise.label}\n"
            f"import sys; sys.path.append({str(Path(__file__).parent)!r})\n"
            f"import check_tests; check_tests.run({json.dumps(given)!r}, globals())"
        )
        notebook.cells.insert(place + 1, nbformat.v4.new_code_cell(test))
    return notebook
