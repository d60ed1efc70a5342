import os
import shutil
import subprocess
import sys

import numpy as np
import pytest
from astropy.table import Table
from curves import transit

import boxls
from boxls._command import main
from boxls._command.lists import expand_lists
from boxls._command.options import in_option_words
from boxls._survey.stars import Star

pytestmark = pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")


@pytest.fixture
def run(capsys, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        try:
            code = main(list(map(str, arguments)))
        except SystemExit as stop:
            code = stop.code
        return code, *capsys.readouterr()

    return run


def test_demo(run, tmp_path):
    code, out, _ = run("--demo")
    true, found = map(float, out.splitlines()[2].split()[-2:])
    assert (code, true) == (0, 5)
    assert 0 < abs(found - true) < 0.02
    assert (tmp_path / "boxls-demo.png").read_bytes().startswith(b"\x89PNG")


def test_help_and_version(run):
    assert "exit status" in run("--help")[1]
    assert run("--version")[:2] == (0, f"boxls {boxls.__version__}\n")


@pytest.mark.parametrize("suffix", ["ecsv", "csv", "fits"])
def test_table_and_figures(run, star_files, tmp_path, suffix):
    shutil.copy(star_files[0], "étoile, 1.csv")
    code, out, err = run("étoile, 1.csv", "star1.csv", "-o", f"out.{suffix}", "--figures", "plots")
    assert code == 0
    assert "not significant" in out
    assert "[2/2]" in err
    assert "flux from flux" in err
    table = Table.read(f"out.{suffix}")
    assert list(table["status"]) == ["none", "candidate"]
    assert table["period"][1] == pytest.approx(2.3, rel=1e-3)
    assert len(list((tmp_path / "plots").iterdir())) == 2


def test_a_bad_file_does_not_stop_the_rest(run, star_files, tmp_path):
    (tmp_path / "list.txt").write_text("star0.csv\n\nmissing.csv\n")
    code, out, err = run("@list.txt")
    assert code == 1
    assert "candidate" in out
    assert "error: missing.csv" in err


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding",
    ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "cp850"],
)
def test_lists_in_any_encoding(run, tmp_path, encoding, ending):
    names = ["a b.csv", "étoile.csv", "missing.csv"]
    for name in names[:2]:
        (tmp_path / name).touch()
    lines = ['"a b.csv" ', "", *names[1:], "--join", ""]
    (tmp_path / "list.txt").write_bytes(ending.join(lines).encode(encoding))
    assert expand_lists(["x.csv", "@list.txt"]) == ["x.csv", *names, "--join"]


@pytest.mark.skipif(sys.platform != "linux", reason="other systems forbid such names")
def test_a_list_may_name_a_file_that_is_not_utf_8(run, star_files, tmp_path):
    star_files[0].rename(os.fsdecode(b"\xe9toile.csv"))
    (tmp_path / "list.txt").write_bytes(b"\xe9toile.csv\n")
    code, out, _ = run("@list.txt")
    assert (code, out.count("candidate")) == (0, 1)


@pytest.mark.parametrize(
    ("content", "message"),
    [(b"@list.txt", "includes itself"), (b"SIMPLE\0\0", "not text"), (b"@no.txt", "No such file")],
)
def test_bad_lists(run, tmp_path, content, message):
    (tmp_path / "list.txt").write_bytes(content)
    code, _, err = run("@list.txt")
    assert code == 2
    assert message in err


@pytest.mark.skipif(sys.platform == "win32", reason="a closed pipe is another error there")
@pytest.mark.parametrize(("output", "expected"), [(["-o", "out.csv"], 0), ([], 2)])
def test_status_0_means_that_results_were_written(star_files, tmp_path, output, expected):
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, "-m", "boxls", *star_files[:2], *output]
    code = subprocess.call(command, cwd=tmp_path, stdout=writer, stderr=writer)
    os.close(writer)
    assert code == expected
    assert not output or len(Table.read(tmp_path / "out.csv")) == 2


def test_a_full_disk_leaves_no_partial_file_and_shows_the_result(star_files, tmp_path):
    resource = pytest.importorskip("resource")
    (tmp_path / "out.fits").write_text("older")
    options = ["-o", "out.fits", "--overwrite", "--figures", "plots"]
    done = subprocess.run(
        [sys.executable, "-m", "boxls", star_files[0], *options],
        cwd=tmp_path,
        capture_output=True,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (5000, 5000)),
    )
    assert done.returncode == 2
    assert "candidate" in done.stdout
    assert "out.fits could not be written" in done.stderr
    assert (tmp_path / "out.fits").read_text() == "older"
    assert list(tmp_path.rglob("*.p*")) == []


def test_a_lost_figure_is_not_success(run, star_files, tmp_path):
    (tmp_path / "plots" / Star.from_paths("star0.csv").figure_name).mkdir(parents=True)
    code, out, err = run("star0.csv", "--figures", "plots")
    assert (code, out.count("candidate")) == (2, 1)
    assert "1 figures could not be saved" in err


def test_options_reach_the_search(run):
    t, y, dy = transit(period=2.3)
    for name, part in (("a.txt", slice(500)), ("b.txt", slice(500, None))):
        np.savetxt(name, np.transpose([dy, 2 - y, t])[part])
    columns = ["--time", 2, "--signal", 1, "--error", 0, "--magnitudes"]
    boxes = ["--duration", 1, 4, "--min-period", 3, "--max-period", 6]
    assert run("a.txt", *columns, "b.txt", *boxes, "--join", "-o", "out.ecsv")[0] == 0
    (row,) = Table.read("out.ecsv")
    assert (row["star"], row["depth_unit"]) == ("a.txt and 1 more", "mag")
    assert row["period"] == pytest.approx(4.6, rel=2e-3)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--demo"], "one or more files, or --demo"),
        (["--min-period", "-1"], "not a positive number"),
        (["--min-period", 5, "--max-period", 2], "above the maximum period"),
        (["--duty-cycle", 0.1, 2], "--duty-cycle is a fraction"),
        (["--max-signals", 0], "--max-signals must be"),
        (["--workers", 0], "--workers must be"),
        (["-o", "out.xls"], "must end in"),
        (["-o", "nowhere/out.csv"], "cannot be written"),
        (["-o", "star1.csv"], "give --overwrite"),
        (["-o", "star0.csv", "--overwrite"], "would replace"),
        (["--store", "star1.csv"], "not a boxls survey"),
        (["--figures", "star1.csv"], "File exists"),
        (["--detrend", 1], "pip install wotan"),
        (["--scheduler", "tcp://127.0.0.1:1"], "needs Dask"),
    ],
)
def test_mistakes(run, star_files, monkeypatch, arguments, message):
    for missing in ("wotan", "distributed"):
        monkeypatch.setitem(sys.modules, missing, None)
    code, out, err = run("star0.csv", *arguments)
    assert (code, out) == (2, "")
    assert message in err


def test_messages_speak_of_options():
    message = "my/time=1.csv: choose it with signal= or signal=3, or give error=False"
    assert (
        in_option_words(message)
        == "my/time=1.csv: choose it with --signal or --signal 3, or give --no-errors"
    )
