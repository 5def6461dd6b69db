import pytest

from mechopt import InputError
from mechopt.optimize.files.text import decode, decoded, read_bytes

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


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("text", "page"),
    [
        ("Původní řešení,20\nZesílený průřez,25", "cp1250"), ("Wał główny;łożysko", "cp1250"),
        ("Šířka,Hmotnost,Napětí", "cp1250"), ("Genişlik,Kütle,Ağırlık", "cp1254"),
        ("Ширина, мм;Усилие, кН", "cp1251"), ("Ø 40;N/mm²;kg/m³;µm;3 × 4", "cp1252"),
        ("Größe;Maß;Länge", "cp1252"), ("Épaisseur;Déplacement", "cp1252"), ("Sø på", "cp1252"),
    ],
)  # fmt: skip
def test_a_code_page_that_alone_makes_sense_is_taken_quietly(text, page):
    assert decode(text.encode(page)) == text


@pytest.mark.parametrize(
    ("text", "page"),
    [
        ("Diseño,Tensión", "cp1252"), ("Πλάτος,Μάζα,Τάση", "cp1253"), ("宽度,质量,应力", "gb18030"),
        ("幅,質量,応力\nケース", "cp932"), ("Ширина;Масса", "cp866"),
    ],
)  # fmt: skip
def test_a_guess_that_is_unsure_says_so(text, page):
    with pytest.warns(UserWarning, match=f"t.csv: line 1: the encoding is guessed as {page}"):
        assert decode(text.encode(page), "t.csv") == text


@pytest.mark.parametrize(("text", "page"), [("Tömeg,Erő", "cp1250"), ("폭,질량", "cp949")])
def test_expected_names_or_the_user_settle_the_encoding(text, page):
    content = text.encode(page)
    assert decoded(content, words=text.split(",")) == decoded(content, page) == (text, "")
