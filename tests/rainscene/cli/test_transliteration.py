"""The commands print on streams that are not UTF-8."""

import io
import signal
import sys

import pytest

from rainscene.cli import main
from rainscene.cli.transliteration import transliterate_standard_streams
from tests.scenes import storm_scene


def redirect(monkeypatch, encoding):
    streams = {name: io.TextIOWrapper(io.BytesIO(), encoding) for name in ("stdout", "stderr")}
    for name, stream in streams.items():
        monkeypatch.setattr(sys, name, stream)

    def printed(name):
        streams[name].flush()
        return streams[name].buffer.getvalue().decode(encoding)

    return printed


@pytest.mark.parametrize(
    ("encoding", "expected"),
    [
        ("ascii", "sigma0 >= -2 at 53deg, 20 um, g m-3, Sao \\u96e8 \\udce9"),
        ("cp1252", "sigma0 >= -2 at 53°, 20 µm, g m-3, São \\u96e8 \\udce9"),
        ("utf-8", "σ⁰ ≥ −2 at 53°, 20 µm, g m⁻³, São 雨 \\udce9"),
    ],
)
def test_only_what_cannot_be_encoded_is_spelled_out(monkeypatch, encoding, expected):
    printed = redirect(monkeypatch, encoding)
    transliterate_standard_streams()
    print("σ⁰ ≥ −2 at 53°, 20 µm, g m⁻³, São 雨 \udce9", end="")
    assert printed("stdout") == expected


@pytest.mark.parametrize("encoding", ["cp1252", "ascii"])
def test_the_command_prints_a_scene_and_an_error(monkeypatch, tmp_path, encoding):
    storm_scene().save(tmp_path / "σ.nc")
    printed = redirect(monkeypatch, encoding)
    monkeypatch.setattr(signal, "signal", lambda *_: None)
    for name, status in ("σ.nc", 0), ("Δ.nc", 1):
        monkeypatch.setattr(sys, "argv", ["rainscene", "info", str(tmp_path / name)])
        with pytest.raises(SystemExit) as exit_info:
            main()
        assert exit_info.value.code == status
    assert "Ocean" in printed("stdout")
    assert "Delta.nc" in printed("stderr")
