"""A pitch as a length, and the units of the trade. Their sizes are those of NIST SP 811, appendix B."""

import pytest

from catalogue import InputError
from catalogue.curves.request import Choice
from catalogue.design.case import read_case
from catalogue.options import options_of
from catalogue.selection.request import SelectRequest
from catalogue.typed_options import read_request
from catalogue.typed_text import parse_quantity
from tests.support import ROOT

INCH, MPH, KNOT, POUND, POUND_FOOT, HORSEPOWER = 0.0254, 0.44704, 0.5144444, 4.448222, 1.355818, 745.6999
PARTICULARS = "--blades 4 --area-ratio 0.7"
DUTY = "--speed 15kn --rpm 1500 --depth 1"


@pytest.mark.parametrize(
    ("inches", "spellings"),
    [
        (14, ["14in", '14"', "14''", "14″", "14”", "14’’", "14inch", "14 Inches", "1'2\"", "1ft 2in", "1′-2″"]),
        (48, ["4'", "4′", "4’", "4feet", "4 FT", "4foot"]),
        (14.5, ["14.5in", "14 1/2in", '14-1/2"', "14½in", "14 ½ in", "1' 2 1/2\""]),
        (0.75, ["3/4in", "¾in"]),
    ],
)
def test_a_length_in_inches_or_feet(inches, spellings):
    read = {text: parse_quantity("It", text, "length", "m") for text in spellings}
    assert read == dict.fromkeys(spellings, pytest.approx(inches * INCH, rel=1e-14))


@pytest.mark.parametrize("text", ["141/2in", "14 3/2in", "14 1/0in", "14 1/2", "4'6", "4m 6in", "4ft 6mm", "14x15in"])
def test_a_doubtful_length_is_refused(text):
    with pytest.raises(InputError):
        parse_quantity("It", text, "length", "m")


@pytest.mark.parametrize(
    ("name", "units", "size"),
    [
        ("speed_m_s", ["kts"], KNOT),
        ("speed_m_s", ["mph"], MPH),
        ("max_tip_speed_m_s", ["kts"], KNOT),
        ("max_tip_speed_m_s", ["mph"], MPH),
        ("thrust_kn", ["lb", "lbs"], POUND / 1e3),
        ("power_kw", ["bhp", "shp"], HORSEPOWER / 1e3),
        ("engine_power_kw", ["bhp", "shp"], HORSEPOWER / 1e3),
        ("torque_knm", ["lbft", "lb-ft", "ft-lb", "lb·ft", "lb ft", "ft-lbs"], POUND_FOOT / 1e3),
        ("max_torque_knm", ["lbft", "lb-ft", "ft-lbf", "lb⋅ft"], POUND_FOOT / 1e3),
    ],
)
def test_each_option_takes_the_units_of_the_trade_in_any_case(name, units, size):
    (option,) = (option for option in options_of(SelectRequest) if option.name == name)
    spellings = [f"20{space}{case(unit)}" for unit in units for case in (str, str.upper) for space in ("", " ")]
    read = {text: option.parse(text) for text in spellings}
    assert read == dict.fromkeys(spellings, pytest.approx(20 * size, rel=1e-6))


def with_a_pitch(ratio):
    typed = {"pitch_ratio": [str(ratio)], "pitch": ["15in"], "diameter": ["14in"]}
    return read_request(Choice, typed, None, [].append).pitch_ratio


def test_a_case_file_takes_them_too(tmp_path):
    given = {"speed": "14MPH", "thrust": "20000lb", "power": "1000shp", "brake_power": "1100BHP", "depth": "9feet"}
    lines = (ROOT / "examples/tug.toml").read_text(encoding="utf-8").splitlines()
    lines = [line for line in lines if line.partition("=")[0].strip() not in given]
    text = "\n".join(lines).replace("[ship]", "\n".join(["[ship]", *(f'{k} = "{v}"' for k, v in given.items())]))
    (tmp_path / "case.toml").write_text(text, encoding="utf-8")
    ship = read_case(tmp_path / "case.toml").ship
    assert (ship.speed, ship.thrust, ship.power, ship.brake_power, ship.depth) == pytest.approx(
        (14 * MPH, 20 * POUND, HORSEPOWER, 1.1 * HORSEPOWER, 108 * INCH), rel=1e-6
    )


def test_brake_horsepower_as_delivered_power_gets_a_note(propcat):
    line = "operate B3-50 --pitch-ratio 1 --diameter 14in --speed 15kn --power 50"
    brake, shaft = propcat(f"{line}BHP"), propcat(f"{line}shp")
    assert brake.rows == shaft.rows
    assert "--power 50BHP is taken as delivered" in brake.err
    assert "--engine-power" in brake.err
    assert "delivered" not in shaft.err


@pytest.mark.parametrize(
    ("line", "size"),
    [
        (f"nearest {PARTICULARS}", ""),
        ("nearest --like B4-70", ""),
        ("curve B4-70", ""),
        ("curve --like KP214", ""),
        (f"compare {PARTICULARS} --j 0.4", ""),
        ("quadrants B4-70", ""),
        (f"operate B4-70 {DUTY}", "--diameter 20in"),
        (f"cavitation B4-70 {DUTY}", "--diameter 20in"),
    ],
)
def test_a_pitch_over_a_diameter_answers_as_their_ratio_does(propcat, line, size):
    run = propcat(f"{line} --pitch 18in --diameter 20in")
    assert run.rows == propcat(f"{line} --pitch-ratio 0.9 {size}").rows
    assert "A pitch of 0.4572 m over a diameter of 0.508 m is pitch ratio 0.9." in run.err


def test_a_chart_is_drawn_at_that_ratio(propcat, tmp_path):
    assert propcat("chart open-water B4-70 --pitch 18in --diameter 20in --plot", tmp_path / "a.svg").status == 0
    assert "P/D 0.9 " in (tmp_path / "a.svg").read_text(encoding="utf-8")


def test_the_stored_diameter_stands_in_for_a_missing_one(propcat):
    """The Potsdam model is 250 mm across."""
    run = propcat("curve --like VP1304 --pitch 380mm --j 1")
    assert (run.rows[0]["pitch_ratio"], "the catalogued diameter of 0.25 m" in run.err) == (1.52, True)
    assert propcat("curve --like VP1304 --pitch 3m --diameter 2 --j 1").rows[0]["pitch_ratio"] == 1.5


@pytest.mark.parametrize(("ratio", "agrees"), [(1.07, True), (1.071, True), (1.1, False), (1, False), (1.073, False)])
def test_a_ratio_beside_them_must_be_theirs_rounded(ratio, agrees):
    if agrees:
        assert with_a_pitch(ratio) == pytest.approx(15 / 14, rel=1e-14)
    else:
        with pytest.raises(InputError, match=r"is pitch ratio 1\.071, but"):
            with_a_pitch(ratio)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("curve B4-70 --pitch 0.9 --diameter 1", "--pitch 0.9 needs its unit"),
        ("curve B4-70 --pitch 15in", "none is stored for 'B4-70'"),
        ("curve B4-65 --pitch 15in", "none is stored for 'B4-65'"),
        (f"compare {PARTICULARS} --pitch 15in", "--pitch needs a --diameter."),
        ("curve B4-70 --pitch 15in --diameter 14", "over a diameter of 14 m"),
        ("curve B4-70 --pitch -15in --diameter 14in", "not possible"),
        ("curve B4-70 --pitch 15in --diameter 0", "Diameter 0 m is not possible"),
        ("curve B4-70 --pitch-ratio 1 --diameter 14in", "--diameter only turns --pitch"),
        ("nearest --curve any.csv --pitch 15in --diameter 14in", "by nothing else"),
    ],
)
def test_a_pitch_that_makes_no_ratio_is_a_wrong_call(propcat, line, words):
    run = propcat(line)
    assert (run.status, words in run.err) == (2, True), run.err
