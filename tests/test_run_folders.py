"""Nothing of the user's is lost in a run folder, and the work of two runs is never mixed."""

import json
import os
import shutil
from pathlib import Path
from unittest import mock

import pytest
from support import write_prices

from tailcast import InputError, _files
from tailcast.cli import main
from tailcast.cli._pages import check_page, write_page
from tailcast.forecasting import _blocks
from tailcast.forecasting.folder import RESULTS, RunFolder

COMMAND = ["backtest", "prices.csv", "--window", "150", "--model", "ewma", "--level", "0.95", "--out", "run"]
RUN, BLOCKS = Path("run"), Path("run/blocks/ewma")


@pytest.fixture(autouse=True)
def in_a_scratch_folder(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    write_prices()
    # The statistics and figures take most of a small run's time, and are tested elsewhere.
    texts = {"tests.csv": "tests", "report.html": "report"}
    monkeypatch.setattr("tailcast.cli._backtest.result_files", lambda r: {"forecasts.csv": r.forecasts_csv(), **texts})
    monkeypatch.setattr("tailcast.cli._backtest.show_results", lambda results, folder: None)


@pytest.fixture
def computed(monkeypatch):
    """The first day of each block that is computed."""
    days, run = [], _blocks.Block.run
    monkeypatch.setattr(_blocks.Block, "run", lambda block: days.append(block.dates[0]) or run(block))
    return days


def contents(folder=Path()):
    # Windows lets nobody read a lock that is held.
    return {path: path.is_file() and path.suffix != ".lock" and path.read_bytes() for path in folder.rglob("*")}


def put(*names, text="mine"):
    for path in map(Path, names):
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)


def interrupt():
    for path in (*(RUN / name for name in RESULTS), BLOCKS / "00002.json"):
        path.unlink()


def upgrade(monkeypatch):
    monkeypatch.setattr("tailcast.forecasting.folder.CODE", "0.1.0+000000000000")


def assert_refused_whatever_the_flag(capsys, message):
    before = contents()
    assert main(COMMAND) == main([*COMMAND, "--overwrite"]) == main([*COMMAND, "--seed", "2"]) == 2
    said = capsys.readouterr().err
    assert said.count(message) == 3 and "--overwrite" not in said and contents() == before


@pytest.mark.parametrize("name", [*RESULTS, "run.json", "blocks", "blocks/ewma/00000.json", "report.html/index"])
def test_a_users_file_under_one_of_our_names_is_refused_and_kept(name, capsys):
    put(RUN / name)
    assert_refused_whatever_the_flag(capsys, name.partition("/")[0])


@pytest.mark.parametrize("text", ["", "[1]", '{"format": 1}', '{"format": 1, "settings": {}}', '{"format": "csv"}'])
def test_another_programs_run_json_is_refused_and_kept(text, capsys):
    put(RUN / "run.json", text=text)
    assert_refused_whatever_the_flag(capsys, "not tailcast's")


def test_a_newer_format_is_left_alone(capsys):
    put(RUN / "run.json", text='{"format": 3}')
    assert_refused_whatever_the_flag(capsys, "has format 3, which needs a newer tailcast")


@pytest.mark.parametrize("name", RESULTS)
def test_a_result_that_the_user_has_edited_is_kept(name, capsys):
    assert main(COMMAND) == 0
    original = (RUN / name).read_text()
    put(RUN / name, text=f"{original}my remark")
    assert_refused_whatever_the_flag(capsys, f"holds {name}")
    (RUN / name).rename("moved")
    assert main(COMMAND) == 0 and (RUN / name).read_text() == original


@pytest.mark.skipif(os.name == "nt", reason="links need a privilege")
@pytest.mark.parametrize("name", ["report.html", "run.json", "blocks", "blocks/ewma", ".tailcast.lock"])
def test_a_link_is_neither_followed_nor_replaced(name, capsys):
    assert main(COMMAND) == 0
    (RUN / name).symlink_to((RUN / name).rename("elsewhere").resolve())
    assert_refused_whatever_the_flag(capsys, name)
    assert (RUN / name).is_symlink()


def test_overwriting_replaces_the_run_and_leaves_everything_else(capsys):
    assert main(COMMAND) == 0
    first = (RUN / "forecasts.csv").read_bytes()
    shutil.copytree(BLOCKS, RUN / "blocks" / "backup")
    put(RUN / "notes.txt", RUN / ".big.iso.partial", RUN / ".big.iso.123.partial", RUN / "blocks" / "plan.txt")
    put(*(BLOCKS / name for name in ("notes.json", "00001.json", ".scan.partial", "more/00000.json")))
    put(RUN / ".report.html.123.partial", BLOCKS / ".00002.json.123.partial", text="half")
    backup = contents(RUN / "blocks" / "backup")
    other = [*COMMAND, "--weights", "USD=0.2,GBP=0.3,JPY=0.5"]
    assert main(other) == 2 and "differs in weights). Choose another --out, or pass --ov" in capsys.readouterr().err
    assert main(COMMAND) == 0 and (RUN / "forecasts.csv").read_bytes() == first
    assert main([*other, "--overwrite"]) == 0 and (RUN / "forecasts.csv").read_bytes() != first
    left = list(contents(RUN).values())
    assert left.count(b"mine") == 8 and b"half" not in left and contents(RUN / "blocks" / "backup") == backup


def test_a_file_that_appears_during_the_run_is_kept_and_so_are_the_blocks(monkeypatch, computed):
    with monkeypatch.context() as patch:
        run = _blocks.Block.run
        patch.setattr(_blocks.Block, "run", lambda block: put(RUN / "report.html") or run(block))
        assert main(COMMAND) == 2
    assert (RUN / "report.html").rename("moved").read_text() == "mine"
    assert main(COMMAND) == 0 and len(computed) == 3


@pytest.mark.parametrize("flags", [[], ["--overwrite"], ["--seed", "2", "--overwrite"]])
def test_a_folder_in_use_is_refused(flags, capsys):
    assert main(COMMAND) == 0
    with RunFolder.open(RUN, json.loads((RUN / "run.json").read_text())["settings"]):
        before = contents()
        assert main([*COMMAND, *flags]) == 2 and "is in use" in capsys.readouterr().err and contents() == before
    assert main([*COMMAND, *flags]) == 0


@pytest.mark.skipif(os.name == "nt", reason="an open file cannot be deleted")
def test_a_run_whose_folder_was_deleted_does_not_write_into_its_successors():
    with RunFolder.open(RUN, {"models": ["ewma"]}) as paused:
        shutil.rmtree(RUN)
        assert main(COMMAND) == 0
        before = contents()
        for write in (lambda: paused.write("tests.csv", ""), lambda: paused.checkpoints("ewma").save(0, None)):
            with pytest.raises(InputError, match="given to another run"):
                write()
    assert contents() == before


@pytest.mark.parametrize("fault", ["another run's", "misplaced", "cut short", "empty"])
def test_a_block_that_is_not_this_runs_is_computed_again(fault, computed):
    assert main(COMMAND) == main([*COMMAND, "--weights", "USD=0.2,GBP=0.3,JPY=0.5", "--out", "other"]) == 0
    before, block = contents(), BLOCKS / "00000.json"
    wrong = {"another run's": "other" / block.relative_to(RUN), "misplaced": BLOCKS / "00001.json"}
    block.write_bytes(before[wrong[fault]] if fault in wrong else before[block][: 500 * (fault == "cut short")])
    computed.clear()
    assert main(COMMAND) == 0 and len(computed) == 1 and contents() == before


def test_an_interrupted_overwriting_resumes_too(monkeypatch, computed):
    with monkeypatch.context() as patch:
        patch.setattr(RunFolder, "write_all", mock.Mock(side_effect=KeyboardInterrupt))
        assert main([*COMMAND, "--overwrite"]) == 1
    assert main([*COMMAND, "--overwrite"]) == 0 and len(computed) == 3
    assert main([*COMMAND, "--overwrite"]) == 0 and len(computed) == 6


def test_after_an_upgrade_an_unfinished_run_starts_again(monkeypatch, computed, capsys):
    assert main(COMMAND) == 0
    interrupt()
    assert main(COMMAND) == 0 and len(computed) == 3 + 1 and "another version" not in capsys.readouterr().err
    interrupt()
    upgrade(monkeypatch)
    assert main(COMMAND) == 0 and len(computed) == 4 + 3 and "computed again" in capsys.readouterr().err


def test_after_an_upgrade_a_finished_run_keeps_its_numbers_until_overwritten(monkeypatch, computed, capsys):
    assert main(COMMAND) == 0
    before = contents()
    upgrade(monkeypatch)
    assert main(COMMAND) == 0 and "kept as they were" in capsys.readouterr().err
    (RUN / "forecasts.csv").unlink()
    assert main(COMMAND) == 0 and len(computed) == 3 and contents() == before
    assert main([*COMMAND, "--overwrite"]) == 0 and len(computed) == 6


@pytest.mark.parametrize("writes", range(5))
def test_a_crash_between_any_two_writes_leaves_a_folder_that_opens(writes, monkeypatch):
    with RunFolder.open(RUN, {}) as folder:
        folder.write_all(dict.fromkeys(RESULTS, "old"))
    allowed = iter(range(writes))
    with monkeypatch.context() as patch, RunFolder.open(RUN, {}) as folder, pytest.raises(StopIteration):
        patch.setattr(_files.os, "fsync", lambda file: next(allowed))
        folder.write_all(dict.fromkeys(RESULTS, "new"))
    with RunFolder.open(RUN, {}) as folder:
        folder.write_all(dict.fromkeys(RESULTS, "newer"))
    assert {(RUN / name).read_text() for name in RESULTS} == {"newer"}


def test_an_evaluation_replaces_only_an_evaluation():
    def evaluate(place, data, **flags):
        with RunFolder.open(Path(place), {"data": data}, command="evaluate", **flags) as folder:
            folder.write("tests.csv", data)

    put("own/forecasts.csv", "own/blocks/a")
    for data, flags in (("a", {}), ("a", {}), ("b", {"overwrite": True})):
        evaluate("own", data, **flags)
    assert [Path("own", name).read_text() for name in ("tests.csv", "forecasts.csv", "blocks/a")] == [
        "b",
        *["mine"] * 2,
    ]
    with pytest.raises(InputError, match="differs in data"):
        evaluate("own", "c")
    assert main(COMMAND) == 0
    with pytest.raises(InputError, match="holds a backtest"):
        evaluate(RUN, "a", overwrite=True)


def test_a_page_replaces_only_an_unedited_page_of_ours():
    page = Path("new/folder/forecast.html")
    for text in ("<p>β one</p>", "<p>two</p>"):
        write_page(page, text)
    assert page.read_text().startswith("<p>two</p>")
    for text in (page.read_text().replace("two", "2"), "mine", ""):
        page.write_text(text)
        with pytest.raises(InputError, match="did not write"):
            write_page(page, "three")
        assert page.read_text() == text
    with pytest.raises(InputError, match="is a file"):
        check_page(page / "below" / "forecast.html")
