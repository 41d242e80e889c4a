"""Simulated catches in parts: from nets at several depths, or split to different shares."""

import numpy as np
import pandas as pd
import pytest

STAGES = [f"stage_{number}" for number in range(1, 9)]
P0 = pytest.approx(70.54, rel=1e-4)


def long(eggs):
    return eggs.melt(eggs.columns.difference(STAGES), var_name="stage", value_name="eggs")


def in_nets(staged):
    """Two nets with unequal volumes and shares, which hold each tow's density between them."""
    rng = np.random.default_rng(0)
    upper = rng.binomial(staged[STAGES], 0.6)
    top = staged.assign(layer="top", depth_m=20, volume_m3=staged.volume_m3 * 20 / 70)
    deep = staged.assign(layer="deep", depth_m=50, volume_m3=staged.volume_m3 * 50 / 70 * 3)
    top[STAGES], deep[STAGES] = upper, 3 * (staged[STAGES] - upper)
    top["fraction_sorted"], deep["tow_hour"] = staged.fraction_sorted, staged.tow_hour
    return pd.concat([top, deep])


@pytest.mark.parametrize(
    "layout", [lambda x: x, long, lambda x: long(x).query("eggs > 0 or stage == 'stage_1'")]
)
def test_the_eggs_of_several_nets_add_up(agency, staged, layout):
    result, errors = agency("eggs e.csv N", e=layout(in_nets(staged)))
    assert (errors, result["p0"], result["stations"]) == ("", P0, 338)
    assert "tows of several layers, whose densities were added: 338" in result["notes"]


def test_nets_may_be_listed_among_the_tows(agency, staged):
    nets = in_nets(staged)
    c = long(nets).query("eggs > 0")[["station", "layer", "stage", "eggs"]]
    result, errors = agency("eggs c.csv --tows t.csv N", c=c, t=nets.drop(columns=STAGES))
    assert (errors, result["p0"]) == ("", P0)


def test_a_tow_has_the_temperature_of_its_eggs(agency, staged):
    empty = staged.assign(
        layer=2, temperature_c=staged.temperature_c - 1, **dict.fromkeys(STAGES, 0)
    )
    empty.loc[staged[STAGES].sum(axis=1) == 0, "temperature_c"] = staged.temperature_c
    assert agency("eggs e.csv N", e=pd.concat([staged.assign(layer=1), empty]))[0]["p0"] == P0


def test_aged_eggs_in_layers_add_up(agency):
    eggs = pd.read_csv("simulated_eggs.csv")
    one = agency("eggs simulated_eggs.csv --model density")[0]
    two, errors = agency("eggs e.csv", e=pd.concat([eggs.assign(layer=1), eggs.assign(layer=2)]))
    assert (two["p0"], two["z"], errors) == (
        pytest.approx(2 * one["p0"]),
        pytest.approx(one["z"]),
        "",
    )


def test_a_net_that_repeats_a_stage_is_still_refused(agency, staged):
    nets = long(in_nets(staged))
    assert "has the stage twice" in agency("eggs e.csv N", e=pd.concat([nets, nets[:1]]))[1]
    assert "--column layer=HEADER" in agency("eggs e.csv N", e=nets.drop(columns="layer"))[1]


def test_stages_that_were_split_apart_are_each_raised(agency, staged):
    rows = long(staged)
    factor = np.where(rows.stage < "stage_3", 4, 1)
    split = rows.assign(raising_factor=factor / rows.fraction_sorted).drop(
        columns="fraction_sorted"
    )
    result, errors = agency("eggs e.csv N", e=split)
    raised = agency("eggs e.csv N", e=rows.assign(eggs=rows.eggs * factor))[0]
    assert errors == "" and raised["p0"] > 100
    for name in ("p0", "p0_se", "z"):
        assert result[name] == pytest.approx(raised[name])


def test_size_groups_that_were_split_apart_are_each_raised(agency):
    result, _ = agency("larvae size_groups.csv G")
    assert (result["p_h"], result["beta"]) == pytest.approx((79.86, 2.671), rel=2e-4)


@pytest.mark.parametrize("times", [1, 3])
def test_the_larvae_of_several_nets_add_up(agency, times):
    nets = pd.read_csv("depth_layers.csv").sort_values("layer", kind="stable")
    nets.loc[nets.layer == "net 2", ["volume_m3", "larvae"]] *= times
    result, errors = agency("larvae nets.csv G", nets=nets)
    assert (result["p_h"], result["stations"], errors) == (pytest.approx(10.23, abs=0.005), 100, "")


def test_one_stage_may_be_counted_in_two_splits(agency, staged):
    rows = long(staged)
    quarter = rows.assign(eggs=rows.eggs // 8, fraction_sorted=rows.fraction_sorted / 4)
    rest = rows.assign(eggs=rows.eggs - 4 * quarter.eggs)
    result, errors = agency("eggs e.csv N", e=pd.concat([quarter, rest]))
    assert (result["p0"], errors) == (P0, "")


def test_a_failed_net_does_not_become_an_empty_layer_in_silence(agency, staged):
    nets = in_nets(staged).reset_index(drop=True)
    nets["ok"] = np.where(nets.index < 9, "no", "yes")
    assert "its layer counts as empty" in agency("eggs e.csv N --where ok=yes", e=nets)[1]
    assert agency("eggs e.csv N --where layer=top")[1] == ""
