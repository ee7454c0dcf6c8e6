import json
import math

import numpy as np
import pytest

from dashboard.classroom import full_results
from dashboard.classroom.full_results import measure_table
from dashboard.cli import main
from dashboard.resources import DATA
from estimators import InputError
from estimators.simulation import Choices, simulate, summarise
from estimators.simulation.experiment import RoundScores, play_numbered
from estimators.simulation.scoring import MEASURES

PERIMETERS = ["fixed", "window", "focal", "focal_frozen", "lambda", "lambda_frozen"]


def printed(capsys, *words):
    assert main(["simulate", "--processes", "1", *words]) == 0
    return capsys.readouterr().out


def outcome(score, start="field", n=50, k=5):
    return RoundScores(start, n, k, 10, np.full((3, 6), float(score)))


def test_any_number_of_processes_gives_the_same_result_and_reports_progress():
    shares = []
    shared_out = simulate(2, seed=0, processes=2, progress=lambda share, _: shares.append(share))
    assert summarise(shared_out) == summarise(simulate(2, seed=0))
    assert shares == [0, 0.5, 1]
    assert [each.start for each in shared_out] == ["field", "random"]
    assert simulate(1, seed=1)[0].n != shared_out[0].n


def test_the_interval_is_that_of_a_mean_of_whole_rounds():
    scores = np.random.default_rng(0).normal(100, 10, 400)
    figures = summarise([outcome(score) for score in scores])["perimeters"]["focal"]
    margin = 1.96 * scores.std() / math.sqrt(400)
    assert figures["mad"] == pytest.approx(scores.mean())
    assert figures["mad_interval"] == pytest.approx([scores.mean() - margin, scores.mean() + margin], abs=0.1)


def test_rounds_are_split_by_start_and_binned_by_n_and_k():
    summary = summarise([outcome(1, n=29, k=29), outcome(2, n=30, k=1), outcome(6, "random", n=99, k=29)])
    assert [summary["by_start"][start]["perimeters"]["fixed"]["mad"] for start in ("field", "random")] == [1.5, 6]
    assert summary["by_start"]["random"]["perimeters"]["fixed"]["mad_interval"] is None
    assert summary["surfaces"]["rounds"][0][:3] == [1, 2, 0]
    assert summary["surfaces"]["perimeters"]["lambda"]["mad"][0][:3] == [1, 4, None]
    with pytest.raises(InputError, match="no rounds"):
        summarise([])


def test_json_has_the_fixed_keys_and_a_command_that_repeats_it(capsys):
    results = json.loads(printed(capsys, "--rounds", "1", "--seed", "0", "--bandwidth", "2", "--json"))
    assert list(results["perimeters"]) == PERIMETERS
    assert all(
        figures["mad"] >= 0 and 0 <= figures["time_deviation"] <= 1 for figures in results["perimeters"].values()
    )
    assert results["by_start"]["random"]["perimeters"]["fixed"]["mad"] is None
    assert [warning["code"] for warning in results["warnings"]] == ["few_rounds"]
    assert json.loads(printed(capsys, *results["command"].split()[2:])) == results


def test_people_get_the_tables_the_surfaces_and_the_sensitivity(capsys):
    text = printed(capsys, "--rounds", "1", "--sensitivity", "1")
    (only,) = simulate(1)
    assert f"{only.scores[0, 0]:.1f}" in next(line for line in text.splitlines() if line.startswith("Fixed"))
    assert all(part in text for part in ("303.6 / 294.3", "0.019 / 0.020", "n 1,000–2,999", "\nBandwidth  "))
    assert not any(word in text.split() for word in ("nan", "None", "inf"))


@pytest.mark.parametrize(
    ("words", "limit"),
    [
        ("--rounds 0", "from 1 to 3,000"),
        ("--rounds 3001", "from 1 to 3,000"),
        ("--rounds 1000 --sensitivity 500", "limit is 3,000"),
        ("--rounds 10 --sensitivity 11", "from 0 to 10"),
        ("--seed -1", "from 0 to 4,294,967,295"),
        ("--processes 17", "from 1 to 16"),
        ("--bandwidth 0.01", "from 0.5 to 10"),
        ("--bandwidth nan", "from 0.5 to 10"),
        ("--step-length 0", "more than 0 and at most 5"),
        ("--each-round", "Add --json"),
    ],
)
def test_settings_past_a_limit_are_refused_with_the_limit_named(capsys, words, limit):
    assert main(["simulate", *words.split()]) == 2
    assert limit in capsys.readouterr().err


def test_the_published_run_is_what_this_code_gives():
    published = full_results.published()
    rounds = published["each_round"]
    assert (len(rounds), Choices(**published["choices"])) == (300, Choices())
    # Short rounds, in which another processor's rounding has no time to grow.
    for number in [number for number, figures in enumerate(rounds) if figures["steps"] <= 40]:
        again = play_numbered(number, published["seed"], Choices())
        assert again.scores[0] == pytest.approx(rounds[number]["mad"], rel=1e-3)
    means = [figures["mad"] for figures in published["perimeters"].values()]
    assert means == pytest.approx(np.mean([figures["mad"] for figures in rounds], axis=0))


def test_the_manual_prints_the_published_tables():
    manual, published = (DATA.parent / "docs" / "simulation.md").read_text(encoding="utf-8"), full_results.published()
    tables = [measure_table(published, measure)[1:] for measure in MEASURES]
    for rows in zip(*tables, strict=True):
        cells = [row[1].split()[0] + "".join(f" ({paper})" for paper in row[4:]) for row in rows]
        assert f"| {rows[0][0]} | {' | '.join(cells)} |" in manual
