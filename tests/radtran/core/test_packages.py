"""A missing package is named with the interpreter that lacks it."""

import re
import sys
from pathlib import Path

import pytest

from radtran import InputError
from radtran.core.packages import PACKAGES, require_package

ROOT = Path(__file__).parents[3]


@pytest.mark.parametrize(
    ("python", "typed"), [("/env/bin/python",) * 2, ("/my env/python", '"/my env/python"')]
)
def test_the_remedy_can_be_typed_as_it_stands(monkeypatch, python, typed):
    monkeypatch.setattr(sys, "executable", python)
    monkeypatch.setitem(sys.modules, "pyhdf", None)
    with pytest.raises(InputError, match=f"run {typed} -m pip install pyhdf$"):
        require_package("pyhdf", "HDF4")


def test_nothing_asks_the_index_for_an_extra_of_ours():
    paths = [*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")]
    paths += [path for package in PACKAGES for path in (ROOT / package).rglob("*.py")]
    assert [p for p in paths if re.search(r"rainscene\[", p.read_text(encoding="utf-8"))] == []
