"""The notebooks that are made from the chapters. Each check is tested on its solution in its chapter's own run."""

import ast
import builtins
import re
import subprocess
import symtable
import sys
from functools import cache
from types import SimpleNamespace
from unittest import mock

import chapters
import downloads
import exercises
import jupytext
import markup
import pytest
import repository

EXAMPLE = repository.Repository("example-owner", "example-book")
TAUGHT = [*chapters.lectures(), chapters.BOOK / "findings" / "own_portfolio.py"]
LOSSES, PAPER = TAUGHT[0], chapters.BOOK / "papers" / "evt_copula_kes.py"
read = cache(chapters.read)


def each(paths):
    return pytest.mark.parametrize("chapter", paths, ids=lambda path: path.stem)


@cache
def edition(chapter, found=None, solutions=False):
    """A lecture has not been run here, so its prose quotes a stand-in."""
    if chapters.needed_data(chapter):
        return downloads.standalone(chapter, chapters.with_recorded_outputs(chapter), found, solutions=solutions)
    names = re.findall(r"\{glue:text\}`(\w+)`", chapter.read_text(encoding="utf-8"))
    with mock.patch("markup.quoted_values", return_value=dict.fromkeys(names, "1")):
        return downloads.standalone(chapter, read(chapter), found, solutions=solutions)


def text_of(notebook):
    return "\n".join(cell.source for cell in notebook.cells)


def names_of(source):
    """The variables that a cell takes from earlier cells, and those that it sets."""

    def globals_read(table):
        own = {s.get_name() for s in table.get_symbols() if s.is_referenced() and s.is_global()}
        return own.union(*map(globals_read, table.get_children()))

    needed, bound = set(), set()
    for statement in ast.parse(source).body:
        table = symtable.symtable(ast.unparse(statement), "cell", "exec")
        sets = {s.get_name() for s in table.get_symbols() if s.is_assigned() or s.is_imported()}
        # A loop or a function may read what it has just set. An assignment reads the older value.
        inner = set() if isinstance(statement, ast.Assign) else sets
        needed |= globals_read(table) - bound - inner
        bound |= sets
    return needed - set(dir(builtins)), bound


@each(TAUGHT)
def test_every_coding_exercise_has_a_starter_and_a_check(chapter):
    found = exercises.of(read(chapter))
    assert len(found) == chapter.read_text(encoding="utf-8").count("{exercise}")
    for exercise in found:
        assert exercise.solution, exercise.label
        assert bool(exercise.starter) == bool(exercise.answers) == exercise.needs_code, exercise.label
    student = text_of(edition(chapter))
    assert student.count("**Your answer.**") == len(found)
    tests = [cell for cell in exercises.add_tests(chapters.read(chapter)).cells if "check_tests.run" in cell.source]
    assert len(tests) == student.count('check_exercise("') == sum(exercise.needs_code for exercise in found)


@each(TAUGHT)
def test_no_cell_depends_on_one_that_its_reader_lacks(chapter):
    lecture, stale = set(), set()
    for part in exercises.split(read(chapter)):
        if isinstance(part, exercises.Exercise):
            needed, bound = names_of(part.starter)
            assert needed <= lecture - stale and not bound & lecture, part.label
            # The solution must be one that a student could have written, from the lecture alone.
            own = set()
            for cell in part.solution:
                if cell.cell_type == "code" and not exercises.is_hidden(cell):
                    needed, bound = names_of(cell.source)
                    own |= bound
                    assert needed <= own | (lecture - stale), part.label
            for answer in part.answers.values():
                given = names_of(part.starter)[1]
                assert names_of(answer["solution"])[0] <= own | given | (lecture - stale), part.label
        elif part.cell_type == "code":
            needed, bound = names_of(part.source)
            if exercises.is_hidden(part):
                stale |= bound
            else:
                assert not needed & stale, part.source
                lecture, stale = lecture | bound, stale - bound


@each([*TAUGHT, *chapters.paper_chapters()])
def test_only_the_instructor_has_the_solutions(chapter):
    student, instructor = text_of(edition(chapter)), text_of(edition(chapter, solutions=True))
    source = chapter.read_text(encoding="utf-8")
    pattern = r"\{solution-start\}.*?\{solution-end\}"
    elsewhere = re.sub(pattern, "", source, flags=re.S)
    for solution in re.findall(pattern, source, re.S):
        lines = [line.removeprefix("# ") for line in solution.splitlines()]
        own = [line for line in lines if len(line) > 30 and line not in elsewhere]
        assert not [line for line in own if line in student]
        assert any(line.split("{")[0] in instructor for line in own)
    assert not re.search(r"^(solution|hint) = ", student, re.M)
    for text in (student, instructor):
        assert not re.search(r"\{[a-z:]+\}`|```\{|\$\$ \(|<!--|:label:", text)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("# ```{solution-end}\n# ```\n", "", "out of place"),
        ("{solution-start} losses-two-loans", "{solution} losses-two-loans", "needs solution-start"),
        ("{solution-start} losses-two-loans", "{solution-start} losses-rank", "out of place"),
        ("# within = 0.001\n", "", "es_one_loan in the check of losses-two-loans needs"),
        ("# near = 0.8\n", "# near = \n", "losses-two-loans is not TOML"),
    ],
)
def test_a_badly_marked_exercise_stops_the_build(old, new, message):
    text = LOSSES.read_text(encoding="utf-8")
    notebook = jupytext.reads(text[text.index("# %% [markdown]\n# There are") :].replace(old, new, 1), "py:percent")
    with pytest.raises(ValueError, match=f"losses.py: .*{message}"):
        downloads.standalone(LOSSES, notebook, None, solutions=False)


def test_a_check_says_what_is_wrong_and_never_what_is_right(capsys):
    (setup,) = (cell.source for cell in edition(LOSSES).cells if "make_checker(" in cell.source)
    notebook = {}
    exec(setup, notebook)

    def said(label, **answers):
        notebook.update(answers)
        notebook["check_exercise"](label)
        return capsys.readouterr().out

    assert "franc_var is not defined" in said("losses-franc")
    assert "franc_var has no answer yet" in said("losses-franc", franc_var=...)
    wrong = said("losses-franc", franc_var=0.3, franc_es=0.009, franc_loss=-0.168)
    assert re.search("percent.*\n.*ends on 14 January.*\n.*wrong sign", wrong) and not re.search(r"0\.\d", wrong)
    assert "All correct" in said("losses-franc", franc_var=0.003, franc_es=[0.0038], franc_loss=0.168)
    for value, advice in [
        ([86, 55, 64], "should hold 4 values, and it holds 3"),
        ([86, 55, 60, 59], "look at no. 3"),
        ([59, 64, 55, 86], "reverse order"),
        (["86", "55", "64", "59"], "should be a number"),
        ([print] * 4, "should be a number"),
        ([86, 55, 64, float("nan")], "missing or infinite"),
        ({100: 86, 250: 55, 500: 64, 1000: 59}, "✓ exceptions_in_all is right"),
    ]:
        assert advice in said("losses-window", exceptions_in_all=value)
    assert "0.1683" not in setup


def test_markup_becomes_markdown_with_links_only_where_the_address_is_known():
    text = (
        "{cite:t}`dissmann2013` {cite:p}`acerbi2014,balkema1974` {glue:text}`n` {eq}`losses-loss` {eq}`tails-gpd`"
        " {doc}`tails` {doc}`the\nnext <volatility>` {ref}`losses-rank` {class}`~tailcast.FunctionModel`"
    )
    plain = markup.Resolver(LOSSES, {"n": "1,000"})
    assert plain.markdown(text) == (
        "Dißmann et al. (2013) (Acerbi and Székely, 2014; Balkema and de Haan, 1974) 1,000 (1.2) (4.3)"
        " *Extreme values* the next Exercise 1.4 `FunctionModel`"
    )
    assert plain.references().count("\n") == 2 and "(1974). *Residual Life Time at Great Age*" in plain.references()
    assert plain.markdown("$$\nx\n$$ (losses-loss)") == "$$\nx\n\\tag{1.2}\n$$"
    assert "$" not in plain.markdown(r"\$50 and \$25")
    linked = markup.Resolver(LOSSES, {"n": "1,000"}, EXAMPLE)
    assert re.findall(r"\]\(https://example-owner.github.io/example-book/book/(.*?)\)", linked.markdown(text)) == [
        "methods/tails.html#equation-tails-gpd",
        "methods/tails.html",
        "methods/volatility.html",
        "methods/losses.html#losses-rank",
        "reference/api/models.html#tailcast.FunctionModel",
    ]
    output = '<a href="../source/x.html#f">f</a>'
    assert plain.html(output) == "f" and f'"{EXAMPLE.site}book/source/x.html#f"' in linked.html(output)
    for unknown in ("{term}`VaR`", "{doc}`nowhere`", "{glue:text}`m`", "```{figure} a.png\n```"):
        with pytest.raises(LookupError, match=r"losses\.py: cannot put"):
            plain.markdown(unknown)


def test_a_papers_notebook_says_how_to_get_its_data():
    opening = "\n".join(cell.source for cell in edition(PAPER).cells[:5])
    assert "tailcast data fetch kes_rates" in opening and "TAILCAST_SIMULATED=1" in opening
    assert "## References\n\n- " in edition(PAPER).cells[-1].source


@pytest.mark.parametrize("found", [None, EXAMPLE])
def test_the_first_cell_installs_only_what_is_absent_and_never_by_bare_name(found, tmp_path, monkeypatch):
    cell, pip = edition(LOSSES, found).cells[0].source, mock.Mock(return_value=SimpleNamespace(returncode=0))
    (tmp_path / "student").mkdir()
    monkeypatch.chdir(tmp_path / "student")
    monkeypatch.setattr(subprocess, "run", pip)
    exec(cell, {})
    assert not pip.called

    monkeypatch.setattr("importlib.util.find_spec", lambda name: None)
    if found:
        exec(cell, {})
        assert pip.call_args.args[0][-1] == "tailcast @ https://github.com/example-owner/example-book/archive/HEAD.zip"
    else:
        assert "http" not in cell
        with pytest.raises(ModuleNotFoundError, match="beside this notebook"):
            exec(cell, {})
    (tmp_path / "tailcast-1-py3-none-any.whl").touch()
    exec(cell, {})
    command = pip.call_args.args[0]
    assert command[0] == sys.executable and command[-1].endswith("tailcast-1-py3-none-any.whl")
    pip.return_value = SimpleNamespace(returncode=1, stderr="no space left")
    with pytest.raises(RuntimeError, match="no space left"):
        exec(cell, {})
