"""The annual peaks of many gauges in one table."""

import pandas as pd
import pytest

from hydrosuite import InputError
from hydrosuite.io.gauge_peaks import read_gauge_peaks
from hydrosuite.io.keys import PeaksFile
from tests.builders import says


@pytest.fixture
def read(tmp_path):
    def read(text, unit="m3/s", **keys):
        (tmp_path / "peaks.csv").write_text(text, encoding="utf-8")
        return read_gauge_peaks(PeaksFile(file=tmp_path / "peaks.csv", unit=unit, **keys))

    return read


def listed(peaks):
    return {name: list(series.items()) for name, series in peaks.peak_m3s.items()}


def test_records_are_sorted_converted_and_named_as_written(read):
    peaks = read("Peak (cfs);Station;Water year\n2000,5; 007 ;1988\n1000;007;1987\nNA;007;1989\n10;7;1987/88\n", "cfs")
    assert peaks.peak_m3s["007"].index.tolist() == [1987, 1988]
    assert peaks.peak_m3s["007"].tolist() == pytest.approx([1000 * 0.3048**3, 2000.5 * 0.3048**3])
    assert (peaks.peak_m3s["7"].index.tolist(), peaks.faults) == ([1987], {})


def test_names_in_letters_are_kept_at_both_ends_of_numbered_gauges(read):
    numbered = "".join(f"2001,{year},5\n" for year in range(1980, 1990))
    assert list(read(f"name,year,flow\nTay,1987,1\n{numbered}Dee,1987,2\n").peak_m3s) == ["Tay", "2001", "Dee"]


@pytest.mark.parametrize(
    ("header", "message"),
    [
        ("name,year,peak,flow", "Choose one with `column`"),
        ("name,year,date,peak", "Choose one with `time_column`"),
        ("name,station,year,peak", "Choose one with `name_column`"),
        ("name,year,size,peak_stage", "set `column`"),
        ("river,year,peak,rank", "set `name_column`"),
        ("name,year,peak_cfs,rank", 'says "cfs"'),
        ("name,year,Peak (ft),rank", "no unit of flow"),
    ],
)
def test_a_column_is_never_guessed(read, header, message):
    with pytest.raises(InputError, match=rf"peaks\.csv: .*{message}"):
        read(f"{header}\n1,1987,3,4\n")


def test_keys_name_the_columns(read):
    peaks = read("Pegel,Jahr,HQ,flow\nA,1987,3,4\n", name_column="pegel", time_column="Jahr", column="HQ")
    assert listed(peaks) == {"A": [(1987, 3)]}


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        (["1987,-5"], "'-5' on line 2 is negative"),
        (["1987,high"], "'high' on line 2 is not a number"),
        (['1987,"lost, see note"'], "is not a number"),
        (["1987,5", "1987,6"], "it has two peaks for 1987"),
        (["1987,20000", "1988,9999", "1989,9999"], "9999 looks like a mark"),
        (["1987,5", "1988,9999"], "9999 looks like a mark"),
        (["1987,5", "1988,-999", "1989,-999"], "-999 looks like a mark"),
        (["1987,", "1988,NA"], "it has no peaks"),
        ([",5"], "no year or date"),
        (["198,5"], "'198' on line 2 is not a year"),
        (["1987,5", "1988-02-03,6"], "others only a year"),
        (["1987-01-05,5", "1987-06-05,6", "1987-11-05,7"], "not annual maxima"),
    ],
)
def test_a_bad_record_fails_alone(read, rows, words):
    peaks = read("name,year,peak\n" + "".join(f"Bad,{row}\n" for row in rows) + "Good,1987,1\nGood,1988,0\n")
    assert words in peaks.faults["Bad"]
    assert listed(peaks) == {"Good": [(1987, 1), (1988, 0)]}


def test_listed_marks_are_dropped_and_likely_nines_kept(read, noted):
    rows = enumerate([9999, 9999, -999, -999, 999, 999, 1200], 1980)
    peaks = read("name,year,peak\n" + "".join(f"A,{year},{peak}\n" for year, peak in rows), missing=[9999, -999])
    assert listed(peaks) == {"A": [(1984, 999), (1985, 999), (1986, 1200)]}
    assert says(noted.warnings, "4 year(s) have no peak")


def test_an_exact_repeat_is_dropped_with_a_note(read, noted):
    assert listed(read("name,year,peak\nA,1987,5\nB,1987,5\nA,1987,5.0\n")) == {"A": [(1987, 5)], "B": [(1987, 5)]}
    assert says(noted.assumptions, "Line(s) 4 repeat")


def test_an_odd_blank_in_a_name_does_not_split_a_record(read):
    peaks = read("name,year,peak\nUpper\xa0Tay,1987,1\nUpper Tay,1988,2\nUpper Tay,1989,3\n")
    assert listed(peaks) == {"Upper Tay": [(1987, 1), (1988, 2), (1989, 3)]}


def test_a_peak_with_no_name_is_refused(read):
    with pytest.raises(InputError, match=r"line 3.*names no gauge"):
        read("name,year,peak\nA,1987,5\n,1988,6\n")


@pytest.mark.parametrize(
    ("dates", "years", "month"),
    [
        (["1987-02-01", "1987-11-20", "1989-09-30"], [1987, 1988, 1989], "October"),
        (["1987-11-20", "1988-02-01", "1989-12-31"], [1987, 1988, 1989], "January"),
        (["1987-06-30", "1987-07-01", "1989-01-15"], [1987, 1988, 1989], "July"),
        (["01/02/1987", "20/11/1987"], [1987, 1988], "October"),
        (["02/01/1987", "11/20/1987"], [1987, 1988], "October"),
        (["02/01/1987", "11/01/1987"], [1987, 1988], "October"),  # day first, both would be in January
    ],
)
def test_dates_go_into_years_that_hold_one_peak_each(read, noted, dates, years, month):
    rows = [f"A,{date},{peak}\n" for peak, date in enumerate(dates)]
    peaks = read("name,peak_date,peak\n" + "".join(reversed(rows)))
    assert listed(peaks) == {"A": [(year, peak) for peak, year in enumerate(years)]}
    assert says(noted.assumptions, f"start in {month}")


def test_gauges_share_a_water_year_where_they_can(read):
    peaks = read("name,date,peak\nA,1987-11-20,1\nB,1987-11-20,2\nB,1988-02-01,3\n")
    assert listed(peaks) == {"A": [(1987, 1)], "B": [(1987, 2), (1988, 3)]}


def test_the_british_maxima_are_read(data):
    file = data / "uk-peaks/annual_maxima.csv.gz"
    peaks = read_gauge_peaks(PeaksFile(file=file, unit="m3/s"))
    gauges = pd.read_csv(file, dtype={"name": str}).sort_values("year").groupby("name")
    assert listed(peaks) == {name: list(zip(rows.year, rows.peak_m3s, strict=True)) for name, rows in gauges}
