import pytest

from pipebench import InputError
from pipebench.formats.text import MAX_FILE_BYTES, Names, fold_key, read_text


def test_a_file_past_the_limit_is_refused_unread(tmp_path):
    with (path := tmp_path / "huge.toml").open("wb") as file:
        file.truncate(MAX_FILE_BYTES + 1)
    with pytest.raises(InputError, match="past the limit of 32 MB"):
        read_text(path)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        ("São\n".encode() + "Cubatão".encode("cp1252"), "line 2: .* save it as UTF-8"),
        (b"PK\3\4\0\0", "not a text file"),
    ],
)
def test_mixed_encodings_and_binary_files_are_refused(tmp_path, data, cause):
    (path := tmp_path / "file").write_bytes(data)
    with pytest.raises(InputError, match=cause):
        read_text(path)


def test_a_name_is_found_in_any_case_but_not_misspelt():
    names = Names("area", ["São Caetano", "Santos"])
    assert names.find("SÃO  caetano") == "São Caetano"
    with pytest.raises(InputError, match="did you mean 'São Caetano'"):
        names.find("Sao Caetano")


def test_a_heading_may_carry_our_unit_and_no_other():
    assert fold_key(" Flow rate (m³/h) ") == "flow_rate"
    assert fold_key("volume (litres)") != "volume"
