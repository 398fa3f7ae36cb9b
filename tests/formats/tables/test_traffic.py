"""Traffic matrices and time series."""

from tests.formats.circuit_sheets import LINKS, read
from tests.formats.files import columns, warned


def test_half_a_matrix_is_warned_of():
    half = "Gbps,A,B,C\nA,,1,2\nB,{0},,3\nC,{0},{0},\n"
    assert warned(read(LINKS, half.format("")), "one half")
    assert not read(LINKS, half.format(""), mirror_flows=True).warnings
    assert not read(LINKS, half.format(0)).warnings


def test_samples_at_one_time_are_warned_of_unless_their_dates_differ():
    assert warned(read(LINKS, "Time,From,To,Class,Gbps\n0:00,A,B,gold,1\n0:00,A,B,bulk,5\n"), "not added up")
    assert not read(LINKS, "Date,Time,From,To,Gbps\n1 May,0:00,A,B,1\n2 May,0:00,A,B,5\n").warnings


def test_what_a_matrix_says_of_itself_is_read_or_warned_of():
    matrix = ",A,B\nA,,100\nB,200,\n"
    assert columns(read(LINKS, f"Nach/Von{matrix}").scenario.flows, "source", "demand") == [("B", 100), ("A", 200)]
    assert warned(read(LINKS, f"Rows are destinations\n{matrix}"), "to/from")
    assert warned(read(LINKS, f"Traffic in TB per month\n{matrix}"), "not scaled")
    assert not read(LINKS, f"Traffic on the 4 x 100G ring\n{matrix}").warnings


def test_a_summary_under_a_time_series_is_no_sample():
    series = "Time,A>B\n0:00,100\n0:05,100\n95th percentile,900\nMaximum,900\n"
    assert columns(read(LINKS, series).scenario.flows, "demand") == [100]


def test_a_matrix_that_is_not_square_names_the_nodes_that_lack_a_row_or_a_column():
    assert warned(read(LINKS, ",A,B,C\nA,-,1,2\nB,3,-,4\n"), "not square", "no row", "'C'")
    assert warned(read(LINKS, ",A,B\nA,-,1\nB,3,-\nD,5,6\n"), "not square", "no column", "'D'")
    assert not warned(read(LINKS, ",A,B,Total\na,-,1,1\nb,3,-,3\nTotal,3,1,4\n"), "not square")
