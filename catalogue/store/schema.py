"""The tables. Migrations build them, and a test fails when the two differ.

Columns stand in the order that they have in the database, which the history's triggers rely on. A new one goes last.

Every row says whether it is `seeded` (shipped with the program) or the company's own. A row that is part of
another, such as a term of a regression, shares that flag through its foreign key, so nothing of the company's can
be slipped into a published entry.
"""

from collections.abc import Sequence
from typing import Any

from sqlalchemy import (
    Boolean,
    CheckConstraint,
    Column,
    Double,
    ForeignKey,
    ForeignKeyConstraint,
    Index,
    Integer,
    MetaData,
    PrimaryKeyConstraint,
    Table,
    Text,
    UniqueConstraint,
    false,
    text,
)
from sqlalchemy.schema import SchemaItem

from catalogue import vocabulary as words

metadata = MetaData(
    naming_convention={
        "pk": "pk_%(table_name)s",
        "fk": "fk_%(table_name)s_%(column_0_N_name)s",
        "uq": "uq_%(table_name)s_%(column_0_N_name)s",
        "ck": "ck_%(table_name)s_%(constraint_name)s",
    }
)

Parts = list[SchemaItem]

_ANY = (-1e15, 1e15)
_FORCE = (-1e9, 1e9)
_POWERS = {
    "j": "J",
    "pitch": "P/D",
    "area": "the area ratio",
    "blades": "Z",
    "log_reynolds": "log10 Rn less its offset",
}


def _table(name: str, comment: str, key: Sequence[str], *parts: Parts | SchemaItem) -> Table:
    items = [item for part in parts for item in (part if isinstance(part, list) else [part])]
    columns_first = sorted(items, key=lambda item: not isinstance(item, Column))
    return Table(name, metadata, *columns_first, PrimaryKeyConstraint(*key), comment=comment)


def _number(name: str, limits: tuple[float, float], comment: str, *, optional: bool = False) -> Parts:
    # BETWEEN also keeps out NaN and infinity, which PostgreSQL would otherwise store.
    kind = Integer if isinstance(limits[1], int) else Double
    check = CheckConstraint(f"{name} BETWEEN {limits[0]} AND {limits[1]}", name=name)
    return [Column(name, kind, nullable=optional, comment=comment), check]


def _optional(name: str, limits: tuple[float, float], comment: str) -> Parts:
    return _number(name, limits, comment, optional=True)


def _range(name: str, limits: tuple[float, float], comment: str) -> Parts:
    return [
        *_number(f"{name}_min", limits, f"Least {comment}"),
        *_number(f"{name}_max", limits, f"Greatest {comment}"),
        CheckConstraint(f"{name}_min <= {name}_max", name=f"{name}_order"),
    ]


def _text(name: str, comment: str, *, optional: bool = False, refers: str | None = None) -> Column[Any]:
    return Column(name, Text, *([ForeignKey(refers)] if refers else []), nullable=optional, comment=comment)


def _choice(name: str, choices: Sequence[str], comment: str, *, optional: bool = False) -> Parts:
    listed = ", ".join(f"'{choice}'" for choice in choices)
    return [_text(name, f"{comment}: {listed}", optional=optional), CheckConstraint(f"{name} IN ({listed})", name=name)]


def _flag(name: str, comment: str) -> Column[Any]:
    return Column(name, Boolean, nullable=False, comment=comment)


def _optional_flag(name: str, comment: str) -> Column[Any]:
    """Make a flag that is false unless it is set, as one must be that is added to a table with rows."""
    return Column(name, Boolean, nullable=False, default=False, server_default=false(), comment=comment)


def _seeded() -> Column[Any]:
    return _flag("seeded", "True if the row ships with the program, false if it is the company's own")


def _identity() -> Parts:
    return [
        Column("id", Integer, comment="Internal number; may differ between databases"),
        UniqueConstraint("id", "seeded"),
    ]


def _part_of(column: str, parent: str) -> Parts:
    link = ForeignKeyConstraint([column, "seeded"], [f"{parent}.id", f"{parent}.seeded"], ondelete="CASCADE")
    return [Column(column, Integer, nullable=False, comment=f"The {parent} this row is part of"), link]


def _link(column: str, parent: str, comment: str, *, optional: bool = False) -> Column[Any]:
    return Column(column, Integer, ForeignKey(f"{parent}.id"), nullable=optional, comment=comment)


def _reference() -> Column[Any]:
    return _text("reference", "Table or page in the source, or the imported file")


def _cited() -> Parts:
    return [_text("source", "Where the figures come from", refers="source.key"), _reference()]


def _series() -> Column[Any]:
    return _text("series", "Key of the series", refers="series.key")


def _bases() -> Parts:
    return [
        *_choice("pitch_basis", words.PITCH_BASES, "What the nominal pitch ratio means"),
        *_choice("area_basis", words.AREA_BASES, "What the nominal area ratio means"),
    ]


def _water() -> Parts:
    return [
        *_optional("water_temperature_c", (-3.0, 45.0), "Water temperature [°C]"),
        *_optional("density_kg_m3", (950.0, 1100.0), "Water density [kg/m³]"),
        *_optional("viscosity_m2_s", (4e-7, 3e-6), "Kinematic viscosity [m²/s]"),
    ]


def _motion() -> Parts:
    return [
        *_optional("speed_m_s", (0.0, 100.0), "Speed of advance [m/s]"),
        *_optional("revolutions_per_s", (0.0, 200.0), "Rate of revolution [1/s]"),
    ]


def _partial_index(name: str, *columns: str, where: str, unique: bool = False) -> Index:
    return Index(name, *columns, unique=unique, sqlite_where=text(where), postgresql_where=text(where))


source = _table(
    "source",
    "A publication, a company report or one import",
    ["key"],
    _text("key", "Short name"),
    _text("citation", "How to cite it"),
    _text("provenance", "How its figures reached the catalogue, and how they were checked"),
    _text("definitions", "What its words and units mean", optional=True),
    _text("imported_by", "Who imported it", optional=True),
    _text("imported_at", "When it was imported [ISO 8601, UTC]", optional=True),
    _seeded(),
)

series = _table(
    "series",
    "A family of propellers, with its pitch and area conventions",
    ["key"],
    _text("key", "Short name, by which it is asked for"),
    _text("name", "Full name"),
    _text("source", "Where the series is defined", refers="source.key"),
    _bases(),
    _number("expanded_area_linear", (0.5, 2.0), "a in AE/A0 = a·A + b·A², with A the nominal area ratio [-]"),
    _number("expanded_area_quadratic", (0.0, 1.0), "b in the same formula [-]"),
    _optional("reynolds_radius", (0.5, 1.0), "r/R at which the source takes its Reynolds number [-]"),
    _seeded(),
    _text("section_type", "'segmental' for sections that merchant propellers do not have", optional=True),
)

subseries = _table(
    "subseries",
    "What the members of a series with one blade number have in common",
    ["series", "blades"],
    _series(),
    _number("blades", words.BLADES, "Number of blades [-]"),
    _range("tested_area", words.AREA_RATIO, "nominal area ratio that was tested [-]"),
    _optional("pitch_07_slope", (0.3, 3.0), "a in P0.7/D = a·P + b + c·A, with P and A the nominal ratios [-]"),
    _optional("pitch_07_offset", (-3.0, 3.0), "b in the same formula [-]"),
    _optional("pitch_07_per_area", (-3.0, 3.0), "c in the same formula [-]"),
    _optional("mean_pitch_slope", (0.3, 3.0), "Mean pitch over nominal pitch [-]"),
    _optional("solidity_factor", (0.1, 20.0), "c·Z/D at 0.75R over the nominal area ratio [-]"),
    _optional("thickness_over_d", (0.0, 0.3), "Thickness at 0.75R over diameter [-]"),
    _text("caution", "A warning that goes with every answer", optional=True),
    _seeded(),
)

propeller = _table(
    "propeller",
    "A model, or a tested group with a pitch range",
    ["id"],
    _identity(),
    _text("name", "Name as printed"),
    _text("name_key", "The name in lower case without spaces, by which it is found"),
    _series(),
    _flag("systematic", "True if the curves of its series apply to it, false for a parent or a one-off design"),
    _number("blades", words.BLADES, "Number of blades [-]"),
    _number("area_ratio", words.AREA_RATIO, "Nominal blade area ratio [-]"),
    _range("pitch_ratio", words.PITCH_RATIO, "nominal pitch ratio; the two are equal for a model [-]"),
    _bases(),
    _optional("pitch_07_factor", (0.3, 3.0), "Pitch at 0.7R over nominal pitch [-]"),
    _optional("mean_pitch_factor", (0.3, 3.0), "Radius-weighted mean pitch over nominal pitch [-]"),
    _optional("expanded_area_ratio", words.AREA_RATIO, "AE/A0 [-]"),
    _optional("developed_area_ratio", words.AREA_RATIO, "AD/A0 [-]"),
    _optional("diameter_m", words.DIAMETER, "Diameter [m]"),
    _optional("hub_ratio", words.HUB_RATIO, "Hub diameter over diameter [-]"),
    _optional("rake_deg", (-45.0, 45.0), "Rake of the generator line, aft positive [°]"),
    _optional("skew_deg", (-90.0, 120.0), "Extent of skew [°]"),
    _text("section_type", "Name of the section family", optional=True),
    _choice("mean_line", words.MEAN_LINES, "Shape of the camber line", optional=True),
    _optional("test_reynolds", words.REYNOLDS, "Reynolds number of its tests [-]"),
    _optional("minimum_drag", (0.0, 0.1), "Least drag coefficient of the equivalent profile [-]"),
    _choice("basis", words.BASES, "Basis of the particulars and the geometry"),
    _text("caution", "A warning that goes with every answer", optional=True),
    _cited(),
    _seeded(),
    _optional("area_ratio_max", words.AREA_RATIO, "Greatest area ratio, if the row stands for a range of them [-]"),
    _optional_flag("ducted", "True if it works in a nozzle"),
    UniqueConstraint("name_key"),
    Index("ix_propeller_particulars", "blades", "area_ratio", "pitch_ratio_min", "pitch_ratio_max"),
    Index("ix_propeller_series", "series", "blades", "area_ratio"),
    _partial_index("ix_propeller_ranges", "series", where="area_ratio_max IS NOT NULL"),
    _partial_index("ix_propeller_diameter", "diameter_m", where="diameter_m IS NOT NULL"),
)

propeller_attribute = _table(
    "propeller_attribute",
    "Something that the company notes of its propeller, such as a yard number",
    ["propeller_id", "key"],
    _part_of("propeller_id", "propeller"),
    _text("key", "Name of the attribute, in lower case without spaces"),
    _text("value", "Its value"),
    _seeded(),
    CheckConstraint(
        "key <> '' AND key = lower(key) AND key NOT LIKE '% %' AND key NOT LIKE '%-%'",
        name="key_in_lower_case_with_underscores",
    ),
    Index("ix_propeller_attribute_key", "key", "value"),
)

blade_section = _table(
    "blade_section",
    "Geometry at one radius",
    ["propeller_id", "r_over_r"],
    _part_of("propeller_id", "propeller"),
    _number("r_over_r", (0.05, 1.0), "Radius over tip radius [-]"),
    _number("chord_over_d", (0.0, 2.0), "Chord over diameter [-]"),
    _optional("pitch_over_d", (0.0, 6.0), "Pitch over diameter, for a model [-]"),
    _optional("pitch_factor", (0.0, 3.0), "Pitch over nominal pitch, for a group [-]"),
    _optional("thickness_over_chord", (0.0, 1.0), "Greatest thickness over chord [-]"),
    _optional("thickness_over_d", (0.0, 0.3), "Greatest thickness over diameter [-]"),
    _optional("camber_over_chord", (-0.2, 0.2), "Greatest camber over chord [-]"),
    _optional("skew_deg", (-90.0, 120.0), "Skew of the mid-chord along the pitch helix, against rotation [°]"),
    _optional("rake_over_d", (-0.5, 0.5), "Rake of the generator line over diameter, aft positive [-]"),
    _optional("leading_edge_over_d", (-2.0, 2.0), "Leading edge ahead of the generator line, over diameter [-]"),
    _optional("trailing_edge_over_d", (-2.0, 2.0), "Trailing edge behind the generator line, over diameter [-]"),
    _optional("max_thickness_position", (0.0, 1.0), "Thickest point from the leading edge, over chord [-]"),
    _optional("face_lift_leading", (0.0, 1.0), "Length of the face's lift at the leading edge, over chord [-]"),
    _optional("face_lift_trailing", (0.0, 1.0), "Length of the face's lift at the trailing edge, over chord [-]"),
    _optional("leading_edge_thickness", (0.0, 1.0), "Thickness of the leading edge over greatest thickness [-]"),
    _optional("trailing_edge_thickness", (0.0, 1.0), "Thickness of the trailing edge over greatest thickness [-]"),
    _reference(),
    _seeded(),
)

section_ordinate = _table(
    "section_ordinate",
    "The shape of a section at one place along its chord",
    ["propeller_id", "r_over_r", "position"],
    _part_of("propeller_id", "propeller"),
    _number("r_over_r", (0.05, 1.0), "Radius over tip radius [-]"),
    _number("position", (-1.0, 1.0), "-1 at the trailing edge, 0 at the thickest point, 1 at the leading edge [-]"),
    _number("back", (-1.0, 2.0), "Height of the back above the face pitch line, over greatest thickness [-]"),
    _optional("face", (-1.0, 2.0), "Height of the face above the same line, over greatest thickness [-]"),
    _reference(),
    _seeded(),
    ForeignKeyConstraint(
        ["propeller_id", "r_over_r"], ["blade_section.propeller_id", "blade_section.r_over_r"], ondelete="CASCADE"
    ),
)

open_water_test = _table(
    "open_water_test",
    "A test with its conditions and its correction",
    ["id"],
    _identity(),
    _link("propeller_id", "propeller", "The propeller tested"),
    _text("label", "Name of the test among those of its propeller"),
    _number("pitch_ratio", words.PITCH_RATIO, "Nominal pitch ratio tested [-]"),
    _choice("correction", words.CORRECTIONS, "What the thrust is corrected for", optional=True),
    _optional("reynolds", words.REYNOLDS, "Reynolds number, the mean over its points [-]"),
    _water(),
    _text("tested_on", "Date of the test [ISO 8601]", optional=True),
    _cited(),
    _seeded(),
    UniqueConstraint("propeller_id", "label"),
)

open_water_point = _table(
    "open_water_point",
    "One advance ratio in a test",
    ["test_id", "number"],
    _part_of("test_id", "open_water_test"),
    _number("number", (1, 100_000_000), "Number of the point in its test [-]"),
    _number("j", words.ADVANCE_RATIO, "Advance ratio [-]"),
    _optional("kt", (-2.0, 3.0), "Thrust coefficient [-]"),
    _optional("kq", (-0.5, 1.0), "Torque coefficient KQ, not 10 KQ [-]"),
    _optional("eta", (-1e6, 1e6), "Open-water efficiency as the source gives it [-]"),
    _optional("thrust_loading", (-1e6, 1e6), "Thrust loading coefficient as the source gives it [-]"),
    _optional("reynolds", words.REYNOLDS, "Reynolds number [-]"),
    _motion(),
    _optional("thrust_n", _FORCE, "Thrust after the test's correction [N]"),
    _optional("torque_nm", _FORCE, "Torque after the test's correction [Nm]"),
    _seeded(),
    _optional("ktn", (-2.0, 3.0), "The nozzle's share of kt, which is then the total; NULL for an open propeller [-]"),
    CheckConstraint("kt IS NOT NULL OR kq IS NOT NULL", name="something_measured"),
)

dummy_hub_run = _table(
    "dummy_hub_run",
    "A run with the hub alone, from which a test's corrections come",
    ["propeller_id", "label", "number"],
    _part_of("propeller_id", "propeller"),
    _text("label", "Name of the set of runs"),
    _number("number", (1, 100_000_000), "Number of the run in its set [-]"),
    _motion(),
    _number("resistance_n", _FORCE, "Axial force, negative against the thrust [N]"),
    _number("torque_nm", _FORCE, "Idle torque [Nm]"),
    _water(),
    _reference(),
    _seeded(),
)

regression = _table(
    "regression",
    "A pair of polynomials for KT and KQ, with its basis and the box it is valid in",
    ["id"],
    _identity(),
    _series(),
    _link("propeller_id", "propeller", "The one propeller it describes; NULL for a series or a group", optional=True),
    _link("test_id", "open_water_test", "The one test it describes", optional=True),
    _text("label", "Name among the curves of its propeller or series: its variant"),
    _choice("basis", words.CURVE_BASES, "Basis of the values"),
    _text("method", "How a fitted or estimated curve was made", optional=True),
    _flag("serves_series", "True if it answers look-ups by particulars"),
    _range("blades", words.BLADES, "number of blades [-]"),
    _range("area_ratio", words.AREA_RATIO, "nominal area ratio [-]"),
    _range("pitch_ratio", words.PITCH_RATIO, "nominal pitch ratio [-]"),
    _number("j_min", words.ADVANCE_RATIO, "Least advance ratio; terms for j_min may raise it [-]"),
    _optional("j_max", words.ADVANCE_RATIO, "Greatest advance ratio; terms for j_max and zero thrust may lower it [-]"),
    _optional("reynolds", words.REYNOLDS, "Reynolds number that it stands for [-]"),
    _optional("log_reynolds_offset", (-10.0, 10.0), "Taken from log10 Rn in its Reynolds terms [-]"),
    _choice("correction", words.CORRECTIONS, "What the thrust is corrected for", optional=True),
    _optional("kt_rms", (0.0, 1.0), "Root-mean-square residual of KT against the points fitted [-]"),
    _optional("kq_rms", (0.0, 1.0), "Root-mean-square residual of KQ against the points fitted [-]"),
    _optional("minimum_drag", (-0.1, 0.1), "Least drag coefficient found by Lerbs' method [-]"),
    _cited(),
    _seeded(),
    _optional("j_min_per_pitch", (0.0, 2.0), "Least advance ratio over the pitch ratio [-]"),
    Column("outdated_by", Integer, comment="The change that put it out of date; NULL while it is current"),
    _partial_index("ix_regression_outdated", "series", where="outdated_by IS NOT NULL"),
    _partial_index("uq_regression_of_series", "series", "label", where="propeller_id IS NULL", unique=True),
    _partial_index(
        "uq_regression_of_propeller", "propeller_id", "label", where="propeller_id IS NOT NULL", unique=True
    ),
    _partial_index("ix_regression_serving", "series", "blades_min", where="serves_series"),
    Index("ix_regression_test", "test_id"),
    _partial_index(
        "ix_regression_tested",
        *("blades_min", "area_ratio_min", "pitch_ratio_min", "pitch_ratio_max"),
        where=words.OF_A_TESTED_PROPELLER,
    ),
)

regression_term = _table(
    "regression_term",
    "One term of a polynomial",
    ["regression_id", "quantity", *(f"{name}_power" for name in _POWERS)],
    _part_of("regression_id", "regression"),
    _choice("quantity", words.TERM_QUANTITIES, "The sum that the term belongs to"),
    _number("coefficient", _ANY, "Coefficient; for kq it gives KQ, not 10 KQ [-]"),
    *(_number(f"{name}_power", words.POWER, f"Power of {symbol} [-]") for name, symbol in _POWERS.items()),
    _seeded(),
)

quadrant_harmonic = _table(
    "quadrant_harmonic",
    "One harmonic of the Fourier series in β that give a screw's thrust and torque in all four quadrants",
    ["propeller_id", "pitch_ratio", "harmonic"],
    _part_of("propeller_id", "propeller"),
    _number("pitch_ratio", words.PITCH_RATIO, "Nominal pitch ratio tested [-]"),
    _number("harmonic", (0, 100), "k, the multiple of β [-]"),
    *(
        _number(f"{quantity}_{wave}", (-10.0, 10.0), f"Coefficient of {wave} kβ in {quantity.upper()}* [-]")
        for quantity in ("ct", "cq")
        for wave in ("cos", "sin")
    ),
    _cited(),
    _seeded(),
)

design_point = _table(
    "design_point",
    "The point that a propeller was designed for; not a measurement",
    ["propeller_id"],
    _part_of("propeller_id", "propeller"),
    _number("j", words.ADVANCE_RATIO, "Advance ratio [-]"),
    _number("kt", (0.0, 3.0), "Thrust coefficient [-]"),
    _optional("kq", (0.0, 1.0), "Torque coefficient [-]"),
    _motion(),
    _optional("thrust_n", _FORCE, "Thrust [N]"),
    _optional("power_w", (0.0, 1e9), "Delivered power [W]"),
    _reference(),
    _seeded(),
)

cavitation_observation = _table(
    "cavitation_observation",
    "The cavitation number at which a share of the blade was seen to cavitate",
    ["propeller_id", "kt", "cavitating_area_percent"],
    _part_of("propeller_id", "propeller"),
    _number("kt", (0.0, 3.0), "Thrust coefficient [-]"),
    _number("cavitating_area_percent", (0, 100), "Share of the blade area [%]"),
    _number("max_lift_coefficient", (0.0, 3.0), "Greatest lift coefficient at 0.8R over a revolution [-]"),
    _number("cavitation_number", (0.0, 100.0), "Local cavitation number [-]"),
    _optional("hull_pressure", (0.0, 1e3), "Greatest pressure fluctuation above the propeller [unit not printed]"),
    _text("caution", "Why a figure in this row is doubtful", optional=True),
    _reference(),
    _seeded(),
)

reference_value = _table(
    "reference_value",
    "One cell of a printed table that fits no other table here",
    ["source", "reference", "row_label", "quantity"],
    _cited(),
    _text("row_label", "The row, usually by its radius or its place along the chord"),
    _text("quantity", "The column; a dimensional one ends in its unit"),
    _number("value", _ANY, "The figure [unit as in quantity]"),
    _seeded(),
)

erratum = _table(
    "erratum",
    "A misprint or a doubtful figure in a source",
    ["source", "place"],
    _text("source", "The publication", refers="source.key"),
    _text("place", "Where in it"),
    _text("printed", "What the text has"),
    _text("used", "What the catalogue stores"),
    _choice("status", ("corrected", "doubtful", "noted"), "How sure the reading is"),
    _text("reason", "The evidence"),
    _seeded(),
)

method_constant = _table(
    "method_constant",
    "A fitted constant of the catalogue's own methods",
    ["name"],
    _text("name", "Name of the constant"),
    _number("value", _ANY, "Its value [-]"),
    _text("meaning", "What it stands for"),
    _seeded(),
)

seed_state = _table(
    "seed_state",
    "Which seeds the database holds",
    ["digest"],
    _text("digest", "SHA-256 over the seed files"),
    _seeded(),
)
