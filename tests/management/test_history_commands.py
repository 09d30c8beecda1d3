import json
from pathlib import Path

import pytest
from django.core.management import call_command

from tests.histories import draw_history, history_csv, system_document

INPUTS = ("system.json", "history.csv")


@pytest.fixture(autouse=True)
def inputs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("system.json").write_text(json.dumps(system_document()))
    Path("history.csv").write_bytes(history_csv(*draw_history(500, 1)))


def test_backtest_gives_the_figures_of_a_table_worked_by_hand(capsys):
    Path("history.csv").write_text("cover,year,defaulted\n4,2023,0\n3,2023,1\n3,2024,0\n2,2024,1\n")
    call_command("backtest", *INPUTS, "--json")
    report = json.loads(capsys.readouterr().out)
    assert [report[key] for key in ("count", "defaults", "auc", "ks")] == [4, 2, 3.5 / 4, 0.5]
    assert "have no column" in report["warnings"][0]
    call_command("backtest", *INPUTS, "--language", "zh-hans")
    text = capsys.readouterr().out
    assert all(words in text for words in ("AUC 0.875", "违约率", "PSI"))


def test_calibrate_writes_a_system_that_backtests_better(capsys):
    call_command("calibrate", *INPUTS, "--out", "fitted.json")
    assert "Cross-validated AUC" in capsys.readouterr().out
    for system in ("system.json", "fitted.json"):
        call_command("backtest", system, "history.csv", "--json")
    before, after = (json.loads(line)["auc"] for line in capsys.readouterr().out.splitlines())
    assert after > before + 0.1


def test_the_old_cut_offs_can_be_kept():
    call_command("calibrate", *INPUTS, "--out", "fitted.json", "--keep-grades")
    assert json.loads(Path("fitted.json").read_bytes())["grades"] == system_document()["grades"]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("absent.json", "history.csv", "--out", "fitted.json"), "Cannot read absent.json"),
        (("history.csv", "system.json", "--out", "fitted.json"), "not valid JSON"),
        ((*INPUTS, "--out", "absent/fitted.json"), "Cannot write"),
        ((*INPUTS, "--out", "history.csv"), "one of the inputs"),
    ],
)
def test_a_refusal_exits_with_1_and_writes_nothing(arguments, words, capsys):
    before = {path: path.read_bytes() for path in Path().iterdir()}
    with pytest.raises(SystemExit, match="1"):
        call_command("calibrate", *arguments, "--json")
    assert words in json.loads(capsys.readouterr().out)["error"]
    assert {path: path.read_bytes() for path in Path().iterdir()} == before
