"""The results folder says how it was made, and holds on to what is not ours."""

import json
import shutil
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

from sylvref._cli import main
from sylvref._io.results import Results, damaged_tables, read_manifest

CLAIM = "kochar20.example-6"


def test_the_manifest_says_how_to_reproduce_the_run(validate, tmp_path):
    assert validate("--seed", "3", "--profile", "quick", claims=CLAIM) == 0
    manifest = read_manifest(tmp_path)
    section = manifest["sections"]["validate"]
    assert manifest["format_version"] == 1
    assert (section["seed"], section["profile"], section["claims"]) == (3, "quick", [CLAIM])
    assert (section["complete"], section["exact_cases"], section["problems"]) == (True, 1, 0)
    assert section["packages"]["numpy"] == np.__version__
    assert section["cpu"]
    assert {"commit", "blas"} < set(section)
    assert section["tables"] == sorted(path.stem for path in tmp_path.glob("*.csv"))


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("claims.csv", "mine", "was not written by this command"),
        ("manifest.json", '{"name": "mine"}', "is not a sylvref manifest"),
        ("manifest.json", '{"format_version": 2, "sections": {}}', "upgrade sylvref"),
    ],
)
def test_a_file_in_the_way_is_left_alone(validate, tmp_path, capsys, name, text, message):
    (tmp_path / name).write_text(text)
    assert validate(claims=CLAIM) == 2
    assert message in capsys.readouterr().err
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {name: text}


def test_a_look_at_one_claim_writes_nothing(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main(["validate", "--claim", CLAIM, "--jobs", "1"]) == 0
    assert "holds" in capsys.readouterr().out
    assert list(tmp_path.iterdir()) == []


def write(folder, section, *tables):
    results = Results(folder, section)
    for table in tables:
        results.write_table(table, [{"x": 1}])
    results.finish()


def test_a_new_run_removes_only_its_own_stale_tables(tmp_path):
    (tmp_path / "notes.csv").write_text("mine")
    write(tmp_path, "first", "kept", "stale")
    write(tmp_path, "second", "other")
    write(tmp_path, "first", "kept")
    assert sorted(path.stem for path in tmp_path.glob("*.csv")) == ["kept", "notes", "other"]
    with pytest.raises(ValueError, match="not written by this command"):
        write(tmp_path, "second", "kept")


def test_a_write_cut_short_leaves_the_old_table_and_says_so(tmp_path):
    def rows():
        yield {"x": 2}
        raise KeyboardInterrupt

    write(tmp_path, "run", "table")
    with pytest.raises(KeyboardInterrupt):
        Results(tmp_path, "run").write_table("table", rows(), ["x"])
    assert (tmp_path / "table.csv").read_text() == "x\n1\n"
    manifest = json.loads((tmp_path / "manifest.json").read_text())
    assert manifest["sections"]["run"]["complete"] is False
    assert damaged_tables(tmp_path) == []


def test_a_table_cannot_leave_the_folder(tmp_path):
    with pytest.raises(ValueError, match="cannot be the name of a table"):
        write(tmp_path / "results", "run", "../outside")


def test_the_manifest_has_the_commit_of_a_checkout(validate, tmp_path):
    if not (Path(__file__).parents[2] / ".git").exists():
        pytest.skip("not a checkout")
    validate(claims=CLAIM)
    assert read_manifest(tmp_path)["sections"]["validate"]["commit"]


@pytest.mark.parametrize(
    ("damage", "sentence"),
    [
        (lambda data: data[:-4], "t.csv has 1 of the 3 rows that the manifest records."),
        (lambda data: b"", "t.csv has 0 of the 3 rows that the manifest records."),
        (lambda data: data.replace(b"2", b"7"), "t.csv has been changed since it was written."),
        (lambda data: b"\xff" + data, "t.csv is not a table as sylvref writes it."),
        (lambda data: data.replace(b"\n", b"\r\n"), None),
        (lambda data: data, None),
    ],
)
def test_a_damaged_table_is_named(tmp_path, damage, sentence):
    results = Results(tmp_path, "run")
    results.write_table("t", [{"x": "two\nlines"}, {"x": 2}, {"x": 3}])
    results.finish()
    write(tmp_path, "other", "sound")
    path = tmp_path / "t.csv"
    path.write_bytes(damage(path.read_bytes()))
    assert damaged_tables(tmp_path) == ([sentence] if sentence else [])
    path.unlink()
    assert damaged_tables(tmp_path) == ["t.csv is listed in the manifest, but is missing."]


def test_a_released_folder_is_sound_until_its_ledger_is_cut(tmp_path):
    folder = shutil.copytree(Path(__file__).parents[1] / "reports/format-1", tmp_path / "old")
    assert damaged_tables(folder) == []
    lines = (folder / "claims.csv").read_bytes().splitlines(keepends=True)
    (folder / "claims.csv").write_bytes(b"".join(lines[:3]))
    (sentence,) = damaged_tables(folder)
    assert sentence.startswith("claims.csv has ")
    assert "of the 1,213 cases" in sentence


@pytest.mark.skipif(sys.platform == "win32", reason="folders have no lock there")
def test_commands_that_share_a_folder_keep_each_others_sections(tmp_path):
    def run(name):
        results = Results(tmp_path, name)
        for k in range(8):
            results.write_table(f"{name}-{k}", [{"k": k}])
        results.finish()

    with ThreadPoolExecutor(6) as pool:
        list(pool.map(run, "abcdef"))
    sections = read_manifest(tmp_path)["sections"]
    assert {name: len(s["tables"]) for name, s in sections.items()} == dict.fromkeys("abcdef", 8)
    assert all(section["complete"] for section in sections.values())
