import pytest

from daq.errors import InputError
from daq.model.settings import read_text


def saved(folder, name, encoding):
    path = folder / "rig.toml"
    path.write_bytes(f'[rig]\nname = "{name}"\n'.encode(encoding))
    return path


@pytest.mark.parametrize("name", ["Größe Ø50 µm ±1 °C", "Estação à água", "Prøve på “m³/h” – été", "Ä"])
def test_a_western_rig_file_is_read(tmp_path, name):
    assert name in read_text(saved(tmp_path, name, "cp1252"))


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("Насос", "cp1251"), ("Стенд 2", "koi8_r"), ("Стенд", "cp866"), ("泵", "gbk"),
        ("渣浆泵试验台", "gbk"), ("Αντλία", "cp1253"), ("Pump №1", "cp1251"),
        ("ポンプ", "cp932"), ("試験", "cp932"), ("펌프", "cp949"), ("流量", "cp950"),
    ],
)  # fmt: skip
def test_another_code_page_is_refused_not_garbled(tmp_path, name, encoding):
    with pytest.raises(InputError, match=r"code page.*line 2.*save it as UTF-8"):
        read_text(saved(tmp_path, name, encoding))
    assert name in read_text(saved(tmp_path, name, "utf-8"))


def test_the_likely_code_page_is_named(tmp_path):
    with pytest.raises(InputError, match=r"cp1251 \(Cyrillic\)"):
        read_text(saved(tmp_path, "Стенд для испытания шламовых насосов", "cp1251"))
