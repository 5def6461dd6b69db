import pytest

from mechopt import InputError
from mechopt.optimize.files.text import decode, read_bytes

RUSSIAN, GERMAN = "Станок-качалка, 15°\nx = 1\n", "Träger für 30 kN·m, Ø 40\nx = 1\n"


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
)
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_unicode_with_any_line_ends(encoding, line_end):
    assert decode(RUSSIAN.replace("\n", line_end).encode(encoding)) == RUSSIAN


@pytest.mark.parametrize(
    ("text", "page"), [(RUSSIAN, "cp1251"), (GERMAN, "cp1252"), ("15°", "cp1252")]
)
def test_code_pages_are_told_apart(text, page):
    assert decode(text.encode(page)) == text


def test_a_lone_letter_could_be_either_code_page():
    with pytest.raises(InputError, match=r"line 2.*'Б' \(Windows-1251\) or 'Á'.*UTF-8"):
        decode("variant\n1Б\n".encode("cp1251"))


def test_mixed_encodings_are_refused():
    with pytest.raises(InputError, match=r"line 1.*UTF-8"):
        decode("15°\n".encode() + "Träger\n".encode("cp1252"))


def test_a_file_past_the_limit_is_refused(tmp_path):
    (tmp_path / "big").write_bytes(b"x" * (2**20 + 1))
    with pytest.raises(InputError, match="larger than 1 MB"):
        read_bytes(tmp_path / "big", largest=2**20)
    assert len(read_bytes(tmp_path / "big", largest=2**20 + 1)) == 2**20 + 1
