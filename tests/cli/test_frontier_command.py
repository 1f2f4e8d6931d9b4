import shlex
from pathlib import Path

import pytest
from typer.testing import CliRunner

from stratascope.cli import app
from stratascope.errors import InputError

SAMPLES = Path(__file__).parents[1] / "tables/samples"
# Paltiel et al. 2006, with quality-adjusted months turned into years.
PALTIEL = "Strategy,Cost,QALYs\n" + "\n".join(
    f"{name},{cost},{months / 12}"
    for name, cost, months in [
        ("e", 29440, 277.76),
        ("a", 26000, 277.25),
        ("b", 27000, 277.57),
        ("[red]c[/]", 28020, 277.78),
        ("=d", 28440, 277.83),
    ]
)


@pytest.fixture
def run(tmp_path):
    def invoke(text, *options):
        path = tmp_path / "strategies.csv"
        path.write_text(text)
        return CliRunner().invoke(app, ["frontier", str(path), *options], catch_exceptions=False)

    return invoke


def test_csv_is_all_that_reaches_stdout(run):
    assert run(PALTIEL, "--csv", "--wtp", "100000").stdout.splitlines() == [
        "strategy,cost,effect,status,icer",
        "a,26000,23.10416667,frontier,",
        "b,27000,23.13083333,frontier,37500",
        "[red]c[/],28020,23.14833333,frontier,58285.71429",
        "'=d,28440,23.1525,frontier,100800",
        "e,29440,23.14666667,dominated,",
    ]


def test_table_keeps_names_as_text_and_names_the_best(run):
    output = run(PALTIEL, "--wtp", "100000").stdout
    assert "58,285.71" in output
    assert output.count("[red]c[/]") == 2
    assert output.endswith("Best at a willingness to pay of 100,000: [red]c[/]\n")


@pytest.mark.parametrize(
    ("rows", "options", "message"),
    [
        ("a,1,1\na,2,2", [], "duplicate"),
        ("", [], "no rows"),
        ("a,inf,1", [], "not a number"),
        ("a,1,1", ["--wtp", "-1"], "0 or more"),
        ("a,1,1", ["--wtp", "nan"], "finite"),
    ],
)
def test_refusals(run, rows, options, message):
    with pytest.raises(InputError, match=message):
        run("strategy,cost,effect\n" + rows, *options)


def icer(done):
    return float(done.stdout.splitlines()[-1].split(",")[-1])


@pytest.mark.parametrize(
    ("name", "options", "expected"),
    [
        ("disc-headings", [], 5000),
        ("treeage-eff", [], 5000),
        ("r-row-names", [], 5000),
        ("accounting-zero", [], 5000),
        ("qalys-and-life-years", [], 5000),
        ("qalys-and-life-years", ["--effect", "Life years"], 2500),
        ("scaled-millions", [], 100_000),
        ("dalys", [], 25),
    ],
)
def test_exports_of_other_tools(run, name, options, expected):
    done = run((SAMPLES / f"cea-{name}.csv").read_text(), "--csv", "--wtp", "2e5", *options)
    assert icer(done) == pytest.approx(expected)
    assert done.stderr.endswith(": FIT\n")


def test_the_total_beats_a_part(run):
    done = run((SAMPLES / "cea-component-beats-total.csv").read_text(), "--csv")
    assert done.stdout.splitlines()[1:] == ["FIT,2500,10.2,frontier,", "None,3000,10.1,dominated,"]
    assert "cost from 'Total cost'" in done.stderr


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("Cost,Discounted cost,QALYs (undiscounted),QALYs (3%)\na,0,0,0,0\nb,9,500,9,0.1", []),
        ("Total cost (0%),Cost (3%),QALYs\na,0,0,0\nb,9,500,0.1", []),
        ("Cost ($1000s),QALYs\na,0,0\nb,0.5,0.1", []),
        ("Cost (k€),QALYs (thousands)\na,0,0\nb,500,0.1", []),
        ("Cost per person,QALYs per 1000\na,0,0\nb,500,100", []),
        ("Cost (2000 USD),QALYs,Cost per QALY\na,0,0,\nb,500,0.1,5000", []),
        ("Cost,QALYs\n,£m,\na,0,0\nb,0.0005,0.1", []),
        ("Cost,DALYs averted\na,0,0\nb,500,0.1", []),
        ("Cost,QALYs lost\na,0,0.3\nb,500,0.2", []),
        ("Cost,Deaths\na,0,0.3\nb,500,0.2", ["--effect", "Deaths"]),
        ("Cost,Effect\na,0,0.3\nb,500,0.2", ["--lower-is-better"]),
        (
            "Test cost,Care cost,QALYs\na,0,0,0\nb,600,-100,0.1",
            ["--cost=Test cost", "--cost=Care cost"],
        ),
        ("Cost,QALYs\na,0,0\nb,0.5,0.1\nNote: costs in thousands", ["--cost-scale", "1000"]),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "",
)
def test_a_headings_meaning_counts(run, text, options):
    assert icer(run("Strategy," + text, "--csv", *options)) == pytest.approx(5000)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Cost (screening),Treatment cost,QALYs\na,1,1,1", "whole cost.*'Treatment cost'"),
        ("Screening cost,QALYs\na,1,1", "whole cost"),
        ("Incremental cost,Incremental QALYs\na,1,1", "against one strategy"),
        ("Cost (3%),Cost (5%),QALYs\na,1,1,1", "whole cost"),
        ("Cost,QALYs\na,1,1\nNote: costs in millions", "says 'Note: costs in millions'"),
    ],
)
def test_doubtful_headings_are_refused(run, text, message):
    with pytest.raises(InputError, match=message):
        run("Strategy," + text)


@pytest.mark.parametrize(
    ("text", "left_out"),
    [
        ("Strategy,Total cost,Cost per person,QALYs per person\na,0,0,9\nb,5e5,500,9.1", "'Total"),
        (
            "Strategy,Total cost,Cost,Total QALYs,QALYs\na,2e5,200,9000,9\nb,7e5,700,9100,9.1",
            "'Tot",
        ),
        (
            "name,cost_total,ly,n,.cost,.effect\na,2e5,9000,1000,200,9\nb,7e5,9100,1000,700,9.1",
            "'ly",
        ),
        ("Strategy,Test cost,Costs averted,Net cost,QALYs\na,0,0,0,0\nb,900,400,500,0.1", "'Test"),
        (
            "Strategy,Cost (95% UI),QALYs (SD)\na,$0 ($0 to $0),9 (1)\nb,$500 [400; 600],9.1 ± 1",
            "int",
        ),
        ("Table 2\n,a,b\nCost,0,500\nQALYs,9,9.1\nCost per QALY,,5000\nDeaths,30,20", "'Deaths'"),
        ("Strategy,Cost,Eff\nUndominated,,\na,0,9\nAll,,\na,0,9\nb,500,9.1", "'Undominated'"),
        (
            "sim,Strategy,Cost,QALYs,Tests\n1,a,0,9,0\n1,b,100,9.2,4\n2,a,0,8,0\n2,b,900,8,5",
            "'Tests'",
        ),
    ],
    ids=lambda value: value[:30],
)
def test_other_shapes_of_results(run, text, left_out):
    done = run(text, "--csv")
    assert icer(done) == pytest.approx(5000)
    assert left_out in done.stderr.partition("Left out: ")[2]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Strategy,Cost,Savings,QALYs\na,0,0,0\nb,900,400,0.1", "before or after 'Savings'"),
        ("Strategy,Total cost,QALYs per person\na,1e6,9\nb,2e6,9.1", "is for one person"),
        ("Strategy,Cost per person,QALYs\na,0,9000\nb,500,9100", "is for one person"),
        ("Strategy,Total cost,Mean cost,QALYs\na,2e5,200,9\nb,7e5,700,9.1", "1,000 times 'Mean"),
        ("Strategy,Test cost,Care cost,Total cost,QALYs\na,600,800,1100,1", "add up to 1,400"),
        ("Strategy,Cost,QALYs\na,0,0\nb,5,1\nNote: QALYs are per 1000", "factor on costs"),
        ("Each against the previous\nStrategy,Cost,QALYs\na,0,0\nb,5,1", "must be totals"),
        ("draw,Strategy,Cost,QALYs\n1,a,0,9\n1,b,5,9\n2,a,0,9", "'b' has no row for '2'"),
    ],
    ids=lambda value: value[:30],
)
def test_figures_that_may_not_belong_together_are_refused(run, text, message):
    with pytest.raises(InputError, match=message):
        run(text)


def test_each_setting_has_its_option(run):
    text = "x,y\n1,2\n\nNr;Navn;Kr;Gevinst\n1;a;0;9\n2;b;5.000;10\n3;Sum;5.000;19"
    options = ["--cells=B4:D7", "--label=Sum=ignore", "--label=Kr=cost", "--effect=column D"]
    with pytest.raises(InputError, match="--thousands-mark MARK"):
        run(text, *options)
    assert icer(run(text, "--csv", *options, "--thousands-mark=.")) == 5000


@pytest.mark.parametrize(
    "text",
    [
        "Scenario,Strategy,Cost,QALYs\nIt's low,a,0,0\nIt's low,b,500,0.1\nhigh,a,0,0\nhigh,b,9,1",
        "dr,strategy_id,cost,qalys\n0,1,0,0\n0,2,600,0.2\n0.03,1,0,0\n0.03,2,500,0.1",
        "Strategy,Costs averted,Programme cost,QALYs\na,0,0,0\nb,400,900,0.1",
        "Strategy,Programme cost,Cost offsets,QALYs\na,0,0,0\nb,900,-400,0.1",
        "k,Strategy,Cost,QALYs\n"
        + "".join(f"{k},a,0,0\n{k},b,{200 + 100 * k},0.1\n" for k in range(1, 6)),
    ],
    ids=lambda value: value[:30],
)
def test_the_printed_option_can_be_pasted(run, text):
    with pytest.raises(InputError) as error:
        run(text)
    assert icer(run(text, "--csv", *shlex.split(str(error.value).splitlines()[-1]))) == 5000
