import pytest

from anchovy.formatting import like_printed, number
from anchovy.papers import PrintedNumber, Verdict
from anchovy.papers.checks import Check, judge, rounding_range


def numbers(role="quoted", **texts):
    return {key: PrintedNumber(text, "text", key, "", role) for key, text in texts.items()}


def quotient(v):
    return v["x"] / v["y"]


@pytest.mark.parametrize(
    ("printed", "role", "verdict"),
    [
        ("3.33", "quoted", Verdict.REPRODUCED),
        ("3.40", "quoted", Verdict.WITHIN_ROUNDING),
        ("3.40", "exact", Verdict.DIFFERS),
        ("3.42", "quoted", Verdict.DIFFERS),
        ("3.25", "quoted", Verdict.DIFFERS),
    ],
)
def test_verdict_follows_from_the_rounding_of_the_inputs(printed, role, verdict):
    assert judge(Check("q", quotient), numbers(role, x="10.0", y="3.0", q=printed))[1] is verdict


def test_rounding_range_is_interval_arithmetic():
    low, high = rounding_range(quotient, numbers(x="10.0", y="3.0"))
    assert (low, high) == pytest.approx((9.95 / 3.05, 10.05 / 2.95))


@pytest.mark.parametrize(
    ("value", "verdict"),
    [
        (1.5, Verdict.WITHIN_SIMULATION_ERROR),
        (1.7, Verdict.WITHIN_SIMULATION_ERROR),
        (1.71, Verdict.DIFFERS),
    ],
)
def test_simulated_results_never_count_as_reproduced(value, verdict):
    assert judge(Check("q", lambda v: value, simulation_se=0.1), numbers(q="1.50"))[1] is verdict


def test_a_check_cannot_read_its_own_answer():
    with pytest.raises(RuntimeError, match="reads the number that it checks"):
        judge(Check("q", lambda v: v["q"]), numbers(q="1.5"))


def test_typesetting_keeps_the_printed_precision():
    assert [like_printed(text) for text in ("0.120", "378e3", "12.30e12", "-179.7")] == [
        "0.120",
        "378,000",
        "1.230 × 10¹³",
        "−179.7",
    ]
    assert like_printed("0.614", 0.61603) == "0.6160"
    assert [number(x) for x in (723_812.0, 0.019287, 0)] == ["724,000", "0.0193", "0"]
