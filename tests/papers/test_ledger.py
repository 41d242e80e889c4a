import csv
import shutil

import pytest
from conftest import ROOT

from anchovy.errors import InputError
from anchovy.papers import PAPERS, Verdict, datasets, printed_numbers, reproduce

# Printed inputs that the chapters or the synthetic survey use, and that no printed result needs.
NOT_IN_THE_LEDGER = {
    "parker1980": {"females", "plankton_samples", "larval_census_biomass"},
    "picquelle1983": {
        *("spawning_hour", "max_egg_age", "trawls", "positive_trawls", "females_per_trawl"),
        *("fish_per_sex_sample", "larval_tows", "positive_larval_tows"),
        *(f"quarter_proportion_{n}" for n in (1, 2, 3)),
    },
}


@pytest.fixture
def edit(tmp_path, monkeypatch):
    """Change one cell in a copy of the data."""
    monkeypatch.setattr(datasets, "_DATA", shutil.copytree(ROOT / "data", tmp_path / "data"))

    def edit(file, first_cell, column, text):
        path = tmp_path / "data" / file
        rows = list(csv.reader(path.read_text(encoding="utf-8").splitlines()))
        next(row for row in rows if row[0] == first_cell)[rows[0].index(column)] = text
        with path.open("w", encoding="utf-8", newline="") as output:
            csv.writer(output).writerows(rows)

    return edit


def computed(paper):
    return {(row.address, row.variant): row.computed for row in reproduce(paper)}


@pytest.mark.parametrize("paper", PAPERS)
def test_the_disagreements_are_the_known_ones(paper):
    rows = [row for row in reproduce(paper) if row.verdict is Verdict.DIFFERS]
    known = (ROOT / "tests" / "differs" / f"{paper}.txt").read_text(encoding="utf-8").splitlines()
    assert [f"{row.address} {row.variant}".strip() for row in rows] == known
    assert not [row.address for row in rows if "No cause has been looked for" in row.note]


@pytest.mark.parametrize("paper", PAPERS)
def test_every_derived_number_has_a_row(paper):
    rows = reproduce(paper)
    derived = {
        address for address, number in printed_numbers(paper).items() if number.role == "derived"
    }
    assert derived <= {row.address for row in rows if row.computed is not None}
    assert all((row.computed is None) == (row.verdict is Verdict.NOT_RECOMPUTABLE) for row in rows)


def test_headline_numbers():
    parker, picquelle = computed("parker1980"), computed("picquelle1983")
    assert parker["biomass", ""] == pytest.approx(723_800, abs=50)
    assert parker["biomass_cv", ""] == pytest.approx(0.616, abs=5e-4)
    assert picquelle["biomass", ""] == pytest.approx(378_000, rel=0.004)
    assert picquelle["table3/1982/projected_t", ""] == pytest.approx(1.946e6, rel=1e-3)


@pytest.mark.parametrize("paper", NOT_IN_THE_LEDGER)
@pytest.mark.slow
def test_every_input_moves_a_computed_value(paper, edit):
    before, idle = computed(paper), set()
    for key, number in printed_numbers(paper).items():
        if "/" not in key and number.role in ("exact", "quoted"):
            step = 1 if number.text.isdigit() else number.value / 100
            edit(f"{paper}/values.csv", key, "value", str(number.value + step))
            if computed(paper) == before:
                idle.add(key)
            edit(f"{paper}/values.csv", key, "value", number.text)
    assert idle == NOT_IN_THE_LEDGER[paper]


@pytest.mark.parametrize(
    ("file", "row", "column", "text", "moved"),
    [
        ("parker1980/values.csv", "eggs_per_day", "value", "3e13", "biomass"),
        ("picquelle1983/table2.csv", "2.50", "production", "25.00", "table3/1982/beta"),
        ("richardson1981/table1.csv", "1962", "biomass_1e3_short_tons", "2906", "winter_intercept"),
        ("lo1989/table1.csv", "1", "mean", "500", "table4/50/mean"),
    ],
)
@pytest.mark.slow
def test_a_changed_input_changes_what_depends_on_it(edit, file, row, column, text, moved):
    paper = file.split("/")[0]
    before = computed(paper)
    edit(file, row, column, text)
    assert computed(paper)[moved, ""] != before[moved, ""]


def test_a_changed_printed_result_changes_only_its_verdict(edit):
    before = computed("parker1980")
    edit("parker1980/values.csv", "biomass", "value", "0.82e6")
    assert computed("parker1980") == before
    assert (
        next(row for row in reproduce("parker1980") if row.address == "biomass").verdict
        == "differs"
    )


def test_a_damaged_data_file_is_named(edit):
    edit("picquelle1983/table2.csv", "3.75", "retention", "O.51")
    with pytest.raises(InputError, match=r"table2.csv, row 3.75, column retention: 'O.51' is not"):
        reproduce("picquelle1983")
