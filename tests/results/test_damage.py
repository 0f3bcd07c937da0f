"""Damaged results give an error or the right number, and the study's command mends them."""

import json
import random
import shutil
from pathlib import Path

import pandas as pd
import pytest

import hydrosim
from hydrosim import InputError
from hydrosim.results import store
from hydrosim.simulation import run as simulation
from tests.cli.test_commands import SMALL, command  # noqa: F401
from tests.studies.scenes import assert_same_rows, rows, snapshot, tiny

FORMAT_1 = Path(__file__).parents[1] / "released" / "format-1" / "results"
FIRST, SECOND, THIRD = (f"part-0000{number}.parquet" for number in range(3))


@pytest.fixture(scope="module")
def sound(tmp_path_factory):
    """Three runs, each in a part of its own."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(store, "_PART_BYTES", 0)
        return hydrosim.run(tiny(), tmp_path_factory.mktemp("sound"), runs=3).path


@pytest.fixture
def folder(sound, tmp_path):
    return shutil.copytree(sound, tmp_path / "out")


def flip(path, bit=800):
    content = bytearray(path.read_bytes())
    content[bit // 8] ^= 1 << bit % 8
    path.write_bytes(content)


DAMAGE = {
    "its hash has changed": flip,
    "is damaged": lambda path: shutil.copy(path.with_name(FIRST), path),
    "it has 4 bytes": lambda path: path.write_bytes(b"PAR1"),
    "is missing": Path.unlink,
}


def test_each_of_200_flipped_bits_in_the_tables_is_an_error(folder):
    draw, files = random.Random(0), sorted(folder.rglob("*.parquet"))
    results = hydrosim.open(folder)
    for path in draw.choices(files, k=200):
        bit, query = draw.randrange(8 * path.stat().st_size), f"from {path.parent.name}"
        flip(path, bit)
        with pytest.raises(InputError, match=f"{path.parent.name}/{path.name} is damaged"):
            results.sql(query)
        flip(path, bit)
    assert "as they were written" in hydrosim.verify(results)


def test_each_of_200_flipped_bits_in_the_manifest_is_an_error(folder):
    draw, path = random.Random(0), folder / "manifest.json"
    text = path.read_bytes()
    delicate = [text.index(word) for word in (b"hydrosim results", b"files", b"checksum")]
    for place in [*delicate, *draw.sample(range(len(text)), 200)]:
        flip(path, 8 * place + draw.randrange(8))
        with pytest.raises(InputError, match=r"manifest\.json is damaged"):
            hydrosim.open(folder)
        path.write_bytes(text)


@pytest.mark.parametrize("words", DAMAGE)
def test_damage_is_named_by_whatever_reads_it(folder, tmp_path, words):
    results = hydrosim.open(folder)
    results.sql("from investments")
    DAMAGE[words](folder / "investments" / SECOND)
    for read in (
        lambda: results.sql("select avg(capex) from investments"),
        lambda: hydrosim.open(folder).sql("from investment_waves"),
        lambda: hydrosim.export(folder, tmp_path / "all.duckdb"),
        lambda: hydrosim.verify(folder),
    ):
        with pytest.raises(InputError, match=f"investments/{SECOND}.*study's command") as error:
            read()
        assert words in str(error.value)
    assert len(results.sql("from runs")) == 3


@pytest.mark.parametrize("table", ["runs", "years"])
@pytest.mark.parametrize("words", DAMAGE)
def test_the_studys_command_remakes_the_damaged_part_alone(sound, folder, words, table):
    DAMAGE[words](folder / table / SECOND)
    others = {path: was for path, was in snapshot(folder).items() if path.name in (FIRST, THIRD)}
    assert hydrosim.run(tiny(), folder, runs=3).manifest["complete"]
    assert others.items() <= snapshot(folder).items()
    assert_same_rows(rows(folder), rows(sound))
    assert hydrosim.verify(folder).endswith("are as they were written.")


def test_a_damaged_part_that_held_only_failures_is_dropped(tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(store, "_PART_BYTES", 0)
        hydrosim.run(tiny(), tmp_path)
        patch.setattr(simulation, "simulate", lambda *_: 1 / 0)
        with pytest.raises(hydrosim.StudyError):
            hydrosim.run(tiny(), tmp_path, runs=2)
    hydrosim.run(tiny(), tmp_path, runs=2)
    flip(tmp_path / "years" / SECOND)
    assert hydrosim.run(tiny(), tmp_path, runs=2).manifest["parts"] == [FIRST, THIRD]


def test_the_advice_of_verify_works(command, sound, folder, caplog):  # noqa: F811
    assert command("verify", "out")[0] == 0
    shutil.rmtree(folder / "bids")
    flip(folder / "years" / THIRD)
    status, _, message = command("verify", "out")
    assert (status, message.count("\n"), message.count("is missing")) == (2, 1, 3)
    assert f"years/{THIRD} is damaged" in message
    assert command("run", *SMALL, "--out=out", "--runs=3")[0] == 0
    assert "Remaking 3 of 3 parts" in caplog.text
    assert_same_rows(rows(folder), rows(sound))
    shutil.copy(folder / "years" / FIRST, folder / "years" / "copy.parquet")
    status, text, _ = command("verify", "out")
    assert (status, "only by other programs: years/copy.parquet." in text) == (0, True)


def test_a_deleted_manifest_is_named_and_nothing_is_overwritten(command, folder):  # noqa: F811
    (folder / "manifest.json").unlink()
    before, again = snapshot(folder), ["run", *SMALL, "--out=out", "--overwrite"]
    for arguments in (["sql", "out", "from runs"], ["verify", "out"], again[:-1], again):
        status, _, message = command(*arguments)
        assert (status, message.count("\n")) == (2, 1)
        assert "its manifest.json is missing. Restore it" in message
    assert snapshot(folder) == before


def test_overwriting_takes_the_old_report_away_and_open_results_refuse_new_rows(tmp_path):
    folder = shutil.copytree(FORMAT_1, tmp_path / "out")
    for seed in (1, 2):
        used, unused = hydrosim.open(folder), hydrosim.open(folder)
        used.sql("from runs")
        report = hydrosim.write_report(folder)
        hydrosim.run(tiny(), folder, seed=seed, overwrite=True)
        assert not report.exists()
        for old in (used, unused):
            with pytest.raises(InputError, match="changed since they were opened"):
                old.sql("select seed from runs")


def test_open_results_keep_their_rows_while_the_study_grows(folder):
    results = hydrosim.open(folder)
    before = results.sql("from years")
    hydrosim.run(tiny(), folder, runs=4)
    pd.testing.assert_frame_equal(results.sql("from years"), before)


@pytest.fixture
def unhashed(folder):
    """As the first release stored it."""
    manifest = json.loads((folder / "manifest.json").read_text("utf-8"))
    del manifest["files"], manifest["checksum"]
    (folder / "manifest.json").write_text(json.dumps(manifest))
    return folder


def test_a_folder_without_hashes_is_verified_as_far_as_it_can_be(unhashed):
    assert "all 16 files" in hydrosim.verify(FORMAT_1)
    assert "They have no hashes" in hydrosim.verify(unhashed)
    shutil.copy(unhashed / "years" / FIRST, unhashed / "years" / SECOND)
    with pytest.raises(InputError, match=f"years/{SECOND} is damaged.*--overwrite"):
        hydrosim.verify(unhashed)


@pytest.mark.parametrize("table", ["years", "failures"])
def test_without_hashes_a_lost_or_garbled_table_is_still_damage(unhashed, table):
    file = unhashed / table / FIRST
    file.write_bytes(b"PAR1" + b"\xff" * 400 + file.read_bytes()[404:])
    with pytest.raises(InputError, match=f"{table}/{FIRST} is damaged"):
        hydrosim.open(unhashed).sql(f"from {table}")
    shutil.rmtree(unhashed / table)
    with pytest.raises(InputError, match=f"{table}/{FIRST} is missing"):
        hydrosim.open(unhashed).sql(f"from {table}")


@pytest.mark.parametrize("key", ["format_version", "parts", "variants"])
def test_a_manifest_with_an_entry_missing_is_damaged(unhashed, key):
    manifest = hydrosim.open(unhashed).manifest
    del manifest[key]
    (unhashed / "manifest.json").write_text(json.dumps(manifest))
    with pytest.raises(InputError, match=rf"is damaged \(it lacks {key}\)"):
        hydrosim.open(unhashed)
