import hashlib
import zipfile

import pytest

from installer import setup_steps

pytest.importorskip("pefile", reason="needs the extra 'installer'")
from installer import build, wheels


def test_a_zip_with_another_hash_is_refused(tmp_path):
    with zipfile.ZipFile(path := tmp_path / "embed.zip", "w") as zipped:
        zipped.writestr("python311.dll", "")
    with pytest.raises(SystemExit, match="SHA-256"):
        build.unpack_python(path, build.EMBEDDABLE_SHA256, tmp_path / "python")
    with pytest.raises(SystemExit, match="not the embeddable zip"):
        build.unpack_python(path, hashlib.sha256(path.read_bytes()).hexdigest(), tmp_path / "python")
    assert not (tmp_path / "python").exists()


def test_microsofts_c_runtime_is_never_shipped(tmp_path):
    (tmp_path / "UCRTBASE.dll").touch()
    with pytest.raises(SystemExit, match="must not be shipped"):
        build.check(tmp_path)


def test_requirements_are_read_as_windows_would(tmp_path):
    (about := tmp_path / "click-1.dist-info").mkdir()
    needs = [
        "colorama; platform_system == 'Windows'",
        "uvloop; os_name == 'posix'",
        "pytest; extra == 'test'",
    ]
    lines = ["Name: click", *(f"Requires-Dist: {each}" for each in (*needs, "Click"))]
    (about / "METADATA").write_text("\n".join(lines), encoding="utf-8")
    assert list(map(str, wheels.lacking(tmp_path))) == ["colorama"]


@pytest.mark.parametrize(
    "path", ["", r"%USERPROFILE%\bin;", "C:\\é;" * 1000 + "D:"], ids=["none", "usual", "long"]
)
def test_path_is_left_as_it_was_found(path):
    once = setup_steps.with_entry(path, r"C:\slurrydaq\bin", True)
    assert once.startswith(path) and once.split(";")[-1] == r"C:\slurrydaq\bin"
    assert setup_steps.with_entry(once, r"C:\slurrydaq\bin", True) == once
    assert setup_steps.with_entry(once, r"c:\Slurrydaq\bin", False) == path
