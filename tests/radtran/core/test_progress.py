"""Progress bars."""

import time

from radtran.core import with_progress_bar


def run_tables(delay):
    for _ in with_progress_bar(range(3), 3, "tables", delay=delay):
        time.sleep(0.002)


def test_a_delayed_bar_is_shown_only_for_slow_work_and_never_if_quiet(monkeypatch, capsys):
    monkeypatch.setenv("FORCE_COLOR", "1")
    for quiet, delay, is_shown in (("", 60, False), ("", 0.001, True), ("1", 0.001, False)):
        monkeypatch.setenv("RAINSCENE_QUIET", quiet)
        run_tables(delay)
        assert ("tables" in capsys.readouterr().err) == is_shown


def test_a_log_gets_one_line_in_place_of_a_delayed_bar(monkeypatch, capsys):
    for name in ("RAINSCENE_QUIET", "FORCE_COLOR"):
        monkeypatch.delenv(name, raising=False)
    for _ in with_progress_bar(range(3), 3, "logged tables", delay=0.001):
        time.sleep(0.002)
    assert capsys.readouterr().err == "rainscene: logged tables\n"


def test_a_bar_within_another_leaves_the_outer_one_to_finish(monkeypatch, capsys):
    monkeypatch.delenv("RAINSCENE_QUIET", raising=False)
    for _ in with_progress_bar(range(2), 2, "columns"):
        run_tables(0.001)
    (line,) = capsys.readouterr().err.splitlines()
    assert line.startswith("columns")
    assert "100%" in line
