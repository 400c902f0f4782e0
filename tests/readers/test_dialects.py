"""Files as people and programs save them give the same result as a clean one."""

import pytest

from tests.readers.support import PLAIN, assert_same, column, noted, read

ROWS = PLAIN.splitlines()
R_TABLE = '"system" "replication" "cost" "wait"\n' + "".join(
    f'"{number}" {row.replace(",", " ")}\n' for number, row in enumerate(ROWS[1:], start=1)
)


@pytest.mark.parametrize(
    "content",
    [
        *(PLAIN.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")),
        PLAIN.replace("\n", "\r"),
        PLAIN.replace(",", " , "),
        PLAIN.replace(",", "|"),
        PLAIN.replace(",", ";").replace(".", ","),
        PLAIN.replace("\n", ",\n,,,\n\n"),
        PLAIN.replace("system,replication", "SYSTEM ,Replication"),
        PLAIN.replace(",0.25", ",25%").replace("0.125", "12.5 %"),
        "sep=;\n" + PLAIN.replace(",", ";"),
        "Results, second try\nSeed,42\n\n" + PLAIN,
        PLAIN.replace("wait\n", "wait\n,,EUR,(min)\n"),
        PLAIN + "Total,,424,1.625\n",
        "".join(f"{number or ''},{row}\n" for number, row in enumerate(ROWS)),
        R_TABLE,
        R_TABLE.replace(" ", "\t"),
        R_TABLE.replace(".", ","),
    ],
)
def test_same_as_clean(content):
    assert_same(read(content), read(PLAIN))


def test_names_stay_as_written():
    names = ["NA", "None", "007", "1.10", "1.1", "Básico", "Average"]
    text = "system,x\n" + "".join(f"{name},{k}\n" for name in names for k in (1, 2))
    assert list(read(text.encode("cp1252")).systems) == names


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["TRUE", "false"], [1, 0]),
        (["0.7%", "−5%"], [0.007, -0.05]),
        (["1,234.5", "1,234"], [1234.5, 1234]),
        (["1.234,5", "1.234"], [1234.5, 1234]),
        (["1\u00a0234,5", "1,234"], [1234.5, 1.234]),
        (["1,234,567", "2"], [1234567, 2]),
        (["$1,226", "-$5.50", "($7.25)", "$ -"], [1226, -5.5, -7.25, 0]),
        (["1.234,50 €", "€ 12,5", "3"], [1234.5, 12.5, 3]),
        (["R$ 1.234,5", "R$ 1,234"], [1234.5, 1.234]),
    ],
)
def test_ways_to_write_a_number(cells, values):
    assert column(read("system\tx\n" + "".join(f"A\t{cell}\n" for cell in cells)), "x") == {"A": values}


@pytest.mark.parametrize("cell", ["1,234", "1.234"])
def test_a_judgement_about_a_mark_is_noted(cell):
    dataset = read(f"system;x\nA;{cell}\nA;2\n")
    assert column(dataset, "x") == {"A": [1.234, 2]}
    assert noted(dataset, cell)
