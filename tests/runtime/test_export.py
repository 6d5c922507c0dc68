import csv
import io

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from parasitoid_lab.runtime.export import csv_text


def cells(text, delimiter=","):
    return [cell for row in csv.reader(io.StringIO(text), delimiter=delimiter) for cell in row]


@given(st.floats(allow_nan=False))
def test_numbers_keep_every_digit(number):
    assert [float(c) for c in cells(csv_text([], [[number, np.float64(number)]]))] == [number] * 2


def test_missing_values_are_empty_and_plain_text_is_untouched():
    rows = [[None, np.nan, np.int64(-3), "host+first", "-0.5", 'a "b", c']]
    assert csv_text(["x"], rows) == 'x\n,,-3,host+first,-0.5,"a ""b"", c"\n'


@pytest.mark.parametrize("delimiter", ",;\t")
@pytest.mark.parametrize(
    "text", ["=1+1", "+A1", "-2+3", "@SUM(A1)", " =1", "a;=1", "a\t=1", "\r=1"]
)
def test_text_is_no_formula_whatever_the_spreadsheets_separator(text, delimiter):
    read = cells(csv_text([text, "n"], [["n", text]]), delimiter)
    assert not any(cell.lstrip().startswith(tuple("=+-@")) for cell in read)
