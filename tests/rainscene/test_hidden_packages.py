"""A user's own file or folder with the name of one of our packages is named in the error."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

import rainscene
from radtran.core.packages import PACKAGES


def python(folder, *arguments, path=()):
    path = [*map(str, path), str(Path(rainscene.__file__).parents[1])]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(path)}
    command = [sys.executable, *arguments]
    return subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)


@pytest.mark.parametrize("name", sorted(set(PACKAGES) - {"rainscene"}))
def test_a_module_beside_the_script_is_named_and_never_run(name, tmp_path):
    (tmp_path / "study").mkdir()
    (tmp_path / "study" / f"{name}.py").write_text("print('mine')")
    (tmp_path / "study" / "script.py").write_text("import rainscene as rs")
    result = python(tmp_path, "study/script.py")
    assert f"{Path('study', name)}.py first; rename it" in result.stderr.splitlines()[-1]
    assert not result.stdout


def test_the_command_names_a_folder_in_one_line_and_still_gives_its_help(tmp_path):
    (tmp_path / "surfaces").mkdir()
    (tmp_path / "surfaces" / "__init__.py").touch()
    (tmp_path / "bin").mkdir()
    (tmp_path / "bin" / "rainscene").write_text("from rainscene.cli import main\nmain()")
    for command in ["-m", "rainscene"], ["bin/rainscene"]:
        result = python(tmp_path, *command, "demo", path=[tmp_path])
        (line,) = result.stderr.splitlines()
        assert result.returncode == 1
        assert f"{tmp_path / 'surfaces'} first; rename it" in line
    assert python(tmp_path, "-m", "rainscene", "--help").returncode == 0


def test_a_folder_of_data_hides_nothing(tmp_path):
    (tmp_path / "instruments").mkdir()
    assert python(tmp_path, "-c", "import rainscene").returncode == 0


def test_a_module_that_comes_onto_the_path_later_is_named_at_first_use(tmp_path):
    (tmp_path / "study").mkdir()
    (tmp_path / "study" / "instruments.py").touch()
    code = "import sys, rainscene as rs; sys.path.insert(0, 'study'); rs.TMI"
    assert "instruments.py first; rename it" in python(tmp_path, "-c", code).stderr
