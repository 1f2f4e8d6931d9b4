import pytest

from stratascope.errors import InputError
from stratascope.tables.rounds import Round, read_rounds

HEADER = "entry_age,round,screened,screen_detected,interval_cancers\n"


def test_reads_age_bands_in_any_order_and_spelling(saved):
    text = (
        "Age at entry;Round;N;Detected;Interval cases\n50-54;2;90;1;0\n60;1;8;0;1\n50-54;1;80;2;0"
    )
    assert read_rounds(saved(text)) == {
        "all": (Round(52, 1, 80, 2, 0), Round(52, 2, 90, 1, 0), Round(60, 1, 8, 0, 1))
    }


def test_groups_by_group_and_sex_whatever_their_case(saved):
    rows = "Men,A,50,1,9,0,0\nWomen,A,50,1,8,0,0\nmen,a,50,2,7,0,0\nMen,B,50,1,6,0,0"
    groups = read_rounds(saved(f"sex,group,{HEADER}{rows}"))
    screened = {name: [each.screened for each in rounds] for name, rounds in groups.items()}
    assert screened == {"A, Men": [9, 7], "A, Women": [8], "B, Men": [6]}


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("50,1,10,6,5", "row 2: 6 screen-detected and 5 interval cancers are more than the 10"),
        ("50,1,10,-1,0", "row 2, column 'screen_detected': .* at least 0"),
        ("50,1,10.5,0,0", "row 2, column 'screened': 10.5 has a fraction"),
        ("50,0,10,0,0", "row 2, column 'round': .* at least 1"),
        ("50,1,10,0,0\n50,3,10,0,0", "row 3: entry age 50 has round 3 but no round 2"),
        ("50,1,10,0,0\n51,2,10,0,0", "row 3: entry age 51 has round 2 but no round 1"),
        ("50,1,10,0,0\n50,1,12,0,0", "row 3: a duplicate of the entry age and round in row 2"),
        ("50,1,0,0,0\n50,2,10,0,0", "row 2: nobody .* was screened in round 1"),
        ("50,1,10,0,0\n75+,1,10,0,0", "row 3, column 'entry_age': .* both ends"),
        ("under 50,1,10,0,0", "row 2, column 'entry_age': .* both ends"),
    ],
)
def test_refuses_impossible_rounds(saved, rows, message):
    with pytest.raises(InputError, match=f"table.csv, {message}"):
        read_rounds(saved(HEADER + rows))


def test_refuses_rates(saved):
    with pytest.raises(InputError, match="this is a rate"):
        read_rounds(saved(HEADER.replace("detected", "detected (per 1000)") + "50,1,900,3,1"))
