import pytest

from rscore.readers import DataFile, read_files


def read(rows):
    text = "system,replication,cost\n" + "".join(f"{name},{r},{n * n}.5\n" for n, (name, r) in enumerate(rows))
    return read_files([DataFile("a.csv", text.encode())])


@pytest.mark.parametrize("other", ["BASE", "Ｂａｓｅ"])
def test_a_respelled_name_whose_number_fits_is_the_same_system(other):
    dataset = read([(other, 1), ("Base", 2), ("Base", 3), ("New", 1), ("New", 2), ("New", 3)])
    assert dataset.systems == ("Base", "New") and dataset.counts.tolist() == [3, 3]
    assert "read as one system" in dataset.notes[0]


@pytest.mark.parametrize("numbers", [(1, 2, 1, 2), (1, 2, 3, 4)], ids=["each counts for itself", "run numbers"])
def test_otherwise_letter_case_tells_systems_apart(numbers):
    assert read(zip("ssSS", numbers, strict=True)).systems == ("s", "S")
