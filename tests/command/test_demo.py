import pytest

from boxls._command import main


def test_the_demo_finds_the_planet_of_a_raw_spotted_star(capsys, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    assert main(["--demo"]) == 0
    _, spotted = capsys.readouterr().out.split("\n\n")
    lines = spotted.splitlines()
    period, epoch, duration, depth = (tuple(map(float, line.split()[-2:])) for line in lines[2:6])
    assert period[1] == pytest.approx(period[0], abs=0.005)
    assert epoch[1] == pytest.approx(epoch[0], abs=0.01)
    # The fit is rounded, so it is a little longer and deeper than the box that was put in.
    assert duration[1] == pytest.approx(duration[0], rel=0.2)
    assert depth[1] == pytest.approx(depth[0], rel=0.2)
    assert float(lines[6].removeprefix("False-alarm probability:")) < 1e-4
    assert lines[7:] == ["Verdict: planet-like", "Saved boxls-demo-spotted.png"]
    assert (tmp_path / "boxls-demo-spotted.png").read_bytes().startswith(b"\x89PNG")
