"""Write a simulated staged survey for each student, and the instructor's key."""

import argparse
from contextlib import chdir
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

from anchovy import checks
from anchovy._keywords import without_keywords
from anchovy.analysis import EggOptions, Request, Tables, analyse
from anchovy.cli import _config, _inputs, _options, biomass
from anchovy.cli.template import write_new
from anchovy.eggs import egg_production, nightly_cohorts, stage_ages
from anchovy.errors import AnchovyError, InputError
from anchovy.studies.classroom import SPAWNING_HOUR, development_table
from anchovy.studies.faults import survey_and_fault
from anchovy.studies.survey1982 import SyntheticSurvey
from anchovy.units import M2_PER_KM2

_MAX_STUDENTS = 500
_HANDOUT = Path(__file__).with_name("handout")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", metavar="FOLDER", type=Path, help="it is made if need be")
    parser.add_argument(
        "--students", type=int, required=True, metavar="N", help="how many surveys to write"
    )
    parser.add_argument(
        "--seed",
        type=_options.whole_number,
        required=True,
        help="keep it secret: anyone who has it can remake the key",
    )
    parser.add_argument(
        "--faults",
        action="store_true",
        help="plant one ordinary fault in each survey; the key names it, its effect and its remedy",
    )


def run(arguments: argparse.Namespace) -> str:
    if not 1 <= arguments.students <= _MAX_STUDENTS:
        raise InputError(f"--students must be from 1 to {_MAX_STUDENTS}; got {arguments.students}")
    development, key = development_table(), []
    texts = {x: (_HANDOUT / x).read_text(encoding="utf-8") for x in ("README.txt", "survey.toml")}
    files: dict[str, bytes] = {}
    for student in range(1, arguments.students + 1):
        survey, fault = survey_and_fault(arguments.seed, student)
        handed = fault.planted(survey) if arguments.faults else survey
        tables = {"staged_eggs": handed.eggs, "adults": handed.adults, "development": development}
        own = {
            f"simulated_{name}.csv": x.to_csv(index=False).encode() for name, x in tables.items()
        }
        facts = {"area_km2": round(survey.area_m2 / M2_PER_KM2), "hour": SPAWNING_HOUR}
        own |= {name: text.format(**facts).encode() for name, text in texts.items()}
        folder = f"student_{student:03}"
        files |= {f"{folder}/{name}": content for name, content in own.items()}

        row = {"student": folder} | _answers(survey, development)
        if arguments.faults:
            row |= {"fault": fault.name, "remedy": fault.remedy, "evidence": fault.evidence}
            row |= _unmended(own)
        key.append(row)
    files["key.csv"] = without_keywords(pd.DataFrame(key).round(3).to_csv(index=False)).encode()
    write_new(arguments.folder, files)
    return f"Wrote {len(key)} students' folders in {arguments.folder}. Keep key.csv to yourself."


def _answers(survey: SyntheticSurvey, development: pd.DataFrame) -> dict[str, object]:
    """The truth, and what the brief asks of the sound survey."""
    request = Request(EggOptions(development=development, spawning_hour=SPAWNING_HOUR))
    with checks.collected() as warnings:
        result = analyse(Tables(survey.eggs, survey.adults, area_m2=survey.area_m2), request)
    fit, total = result.production, result.biomass
    assert fit is not None and total is not None and result.eggs is not None
    with checks.collected():  # these repeat the warnings above
        by_model = egg_production(result.eggs, fit.model, "model")
        stages = stage_ages(survey.eggs.query("stratum == 1"), development)
    left_out = nightly_cohorts(stages, SPAWNING_HOUR).query("not whole")
    (low, high), shares = total.lognormal_interval(), total.shares
    return {
        **{f"true_{name}": survey.truth[name] for name in ("p0", "z", "biomass_t")},
        **{"p0": fit.p0.value, "z": fit.z.value, "biomass_t": total.value},
        **{"low_t": low, "high_t": high, "covered": low < survey.truth["biomass_t"] < high},
        "egg_share_of_variance": shares["p0"],
        "warnings": " | ".join(warnings),
        "nights_fitted": result.eggs.eggs.size,
        "nights_being_spawned": (left_out.age_days < 1).sum(),
        "nights_hatching": (left_out.age_days >= 1).sum(),
        "stratum1_p0": fit.stratum1_p0.value,
        "stratum1_p0_jackknife_se": fit.stratum1_p0.se,
        "stratum1_p0_model_se": by_model.stratum1_p0.se,
        **{f"{name}_share_of_variance": x for name, x in shares.items() if name != "p0"},
        "biomass_cv": total.cv,
        "cv_with_twice_the_tows": total.cv * (1 - shares["p0"] / 2) ** 0.5,
        "cv_with_twice_the_trawls": total.cv * (1 - (1 - shares["p0"]) / 2) ** 0.5,
    }


def _unmended(files: dict[str, bytes]) -> dict[str, object]:
    """What ``anchovy biomass`` makes of a student's files, with no remedy."""
    biomass.add_arguments(parser := argparse.ArgumentParser())
    with TemporaryDirectory() as folder, chdir(folder), checks.collected() as warnings:
        write_new(Path(), files)
        command = _config.with_config(parser, "biomass", ["--config", "survey.toml"])
        try:
            total = _inputs.analysed(command).biomass
        except AnchovyError as error:
            return {"unmended_biomass_t": None, "unmended_message": f"It stops: {error}"}
    assert total is not None
    return {"unmended_biomass_t": total.value, "unmended_message": " | ".join(warnings)}
