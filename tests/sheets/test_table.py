import codecs

import pandas as pd
import pytest
from cases import CLEAN, EXPECTED, contents, with_header

import pooltest as pt
from pooltest.sheets.table import MAX_BYTES, MAX_ROWS

EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")


SAVED = {
    "clean": CLEAN,
    **{code: CLEAN.encode(code) for code in ("utf-8-sig", "utf-16", "utf-16-le", "cp1252")},
    "big-endian": codecs.BOM_UTF16_BE + CLEAN.encode("utf-16-be"),
    "decomposed accents": CLEAN.replace("é", "e\u0301"),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(",", "\t"),
    "decimal commas": EUROPEAN,
    "sep line": "sep=;\n" + EUROPEAN,
    "thousands": CLEAN.replace("1200", '"1,200"'),
    "European thousands": EUROPEAN.replace("1200", "1.200"),
    "percent signs": CLEAN.replace("0.95", "95%").replace("0.8", "80 %").replace(",1\n", ",100%\n"),
    "percent header": "Name,Utility,Risk (%)\nJosé Núñez,2.5,5\nZoë,1,20\n007,1200,0\n",
    "infected": "p_infected,person,utility\n0.05,José Núñez,2.5\n0.2,Zoë,1\n0,007,1200\n",
    "the pilot's headers": with_header("id,baseline_utility,health_probability"),
    "case and spaces": with_header(" Full Name , UTILITY , P(Healthy) "),
    "title": "Staff list, week 3\n\n" + CLEAN,
    "empty rows": CLEAN.replace("\n", "\n,,\n\n"),
    "extra columns": with_header(
        "name,utility,p_healthy,notes",
        CLEAN.replace("\n", ',"a, b\nc"\n').replace(',"a, b\nc"', "", 1),
    ),
    "padded": CLEAN.replace(",", " , "),
}


@pytest.mark.parametrize("way", SAVED)
def test_however_it_is_saved(read, way):
    assert contents(read(SAVED[way])) == EXPECTED


@pytest.mark.parametrize("code", ["mac_roman", "cp850", "utf-32"])
def test_another_encoding_must_be_named(read, code):
    with pytest.raises(ValueError, match="--encoding"):
        read(CLEAN.encode(code))
    assert contents(read(CLEAN.encode(code), encoding=code)) == EXPECTED


@pytest.mark.parametrize("code", [None, "cp1250"])
def test_utf8_is_never_taken_for_a_code_page(read, code):
    names = ("✓", "Zoë", "Иван", "Bo")
    text = "name,utility,p_healthy\n" + "".join(f"{name},1,0.9\n" for name in names)
    assert read(text, encoding=code).names == names


def test_a_dataframe():
    frame = pd.DataFrame(dict(zip(["name", "utility", "p_healthy"], EXPECTED, strict=True)))
    for given in frame, frame.set_index("name"):
        assert contents(pt.read_population(given)) == EXPECTED


def test_limits(read):
    with pytest.raises(ValueError, match="limit of 50,000 rows"):
        read("id,p_healthy\n" + "a,1\n" * (MAX_ROWS + 1))
    with pytest.raises(ValueError, match="limit of 20 MB"):
        read(b"a" * (MAX_BYTES + 1))
