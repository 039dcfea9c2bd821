"""The tables."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None


def upgrade() -> None:
    op.create_table(
        "method_constant",
        sa.Column("name", sa.Text(), nullable=False, comment="Name of the constant"),
        sa.Column("value", sa.Double(), nullable=False, comment="Its value [-]"),
        sa.Column("meaning", sa.Text(), nullable=False, comment="What it stands for"),
        sa.Column(
            "seeded",
            sa.Boolean(),
            nullable=False,
            comment="True if the row ships with the program, false if it is the company's own",
        ),
        sa.CheckConstraint(
            "value BETWEEN -1000000000000000.0 AND 1000000000000000.0", name=op.f("ck_method_constant_value")
        ),
        sa.PrimaryKeyConstraint("name", name=op.f("pk_method_constant")),
        comment="A fitted constant of the catalogue's own methods",
    )
    op.create_table(
        "seed_state",
        sa.Column("digest", sa.Text(), nullable=False, comment="SHA-256 over the seed files"),
        sa.Column(
            "seeded",
            sa.Boolean(),
            nullable=False,
            comment="True if the row ships with the program, false if it is the company's own",
        ),
        sa.PrimaryKeyConstraint("digest", name=op.f("pk_seed_state")),
        comment="Which seeds the database holds",
    )
    op.create_table(
        "source",
        sa.Column("key", sa.Text(), nullable=False, comment="Short name"),
        sa.Column("citation", sa.Text(), nullable=False, comment="How to cite it"),
        sa.Column(
            "provenance",
            sa.Text(),
            nullable=False,
            comment="How its figures reached the catalogue, and how they were checked",
        ),
        sa.Column("definitions", sa.Text(), nullable=True, comment="What its words and units mean"),
        sa.Column("imported_by", sa.Text(), nullable=True, comment="Who imported it"),
        sa.Column("imported_at", sa.Text(), nullable=True, comment="When it was imported [ISO 8601, UTC]"),
        sa.Column(
            "seeded",
            sa.Boolean(),
            nullable=False,
            comment="True if the row ships with the program, false if it is the company's own",
        ),
        sa.PrimaryKeyConstraint("key", name=op.f("pk_source")),
        comment="A publication, a company report or one import",
    )
    op.create_table(
        "erratum",
        sa.Column("source", sa.Text(), nullable=False, comment="The publication"),
        sa.Column("place", sa.Text(), nullable=False, comment="Where in it"),
        sa.Column("printed", sa.Text(), nullable=False, comment="What the text has"),
        sa.Column("used", sa.Text(), nullable=False, comment="What the catalogue stores"),
        sa.Column(
            "status", sa.Text(), nullable=False, comment="How sure the reading is: 'corrected', 'doubtful', 'noted'"
        ),
        sa.Column("reason", sa.Text(), nullable=False, comment="The evidence"),
        sa.Column(
            "seeded",
            sa.Boolean(),
            nullable=False,
            comment="True if the row ships with the program, false if it is the company's own",
        ),
        sa.CheckConstraint("status IN ('corrected', 'doubtful', 'noted')", name=op.f("ck_erratum_status")),
        sa.ForeignKeyConstraint(["source"], ["source.key"], name=op.f("fk_erratum_source")),
        sa.PrimaryKeyConstraint("source", "place", name=op.f("pk_erratum")),
        comment="A misprint or a doubtful figure in a source",
    )
    op.create_table(
        "reference_value",
        sa.Column("source", sa.Text(), nullable=False, comment="Where the figures come from"),
        sa.Column("reference", sa.Text(), nullable=False, comment="Table or page in the source, or the imported file"),
        sa.Column(
            "row_label",
            sa.Text(),
            nullable=False,
            comment="The row, usually by its radius or its place along the chord",
        ),
        sa.Column("quantity", sa.Text(), nullable=False, comment="The column; a dimensional one ends in its unit"),
        sa.Column("value", sa.Double(), nullable=False, comment="The figure [unit as in quantity]"),
        sa.Column(
            "seeded",
            sa.Boolean(),
            nullable=False,
            comment="True if the row ships with the program, false if it is the company's own",
        ),
        sa.CheckConstraint(
            "value BETWEEN -1000000000000000.0 AND 1000000000000000.0", name=op.f("ck_reference_value_value")
        ),
        sa.ForeignKeyConstraint(["source"], ["source.key"], name=op.f("fk_reference_value_source")),
        sa.PrimaryKeyConstraint("source", "reference", "row_label", "quantity", name=op.f("pk_reference_value")),
        comment="One cell of a printed table that fits no other table here",
    )
    op.create_table(
        "series",
        sa.Column("key", sa.Text(), nullable=False, comment="Short name, as given to --series"),
        sa.Column("name", sa.Text(), nullable=False, comment="Full name"),
        sa.Column("source", sa.Text(), nullable=False, comment="Where the series is defined"),
        sa.Column(
            "pitch_basis", sa.Text(), nullable=False, comment="What the nominal pitch ratio means: 'mean', '0.7r'"
        ),
        sa.Column(
            "area_basis",
            sa.Text(),
            nullable=False,
            comment="What the nominal area ratio means: 'expanded', 'developed'",
        ),
        sa.Column(
            "expanded_area_linear",
            sa.Double(),
            nullable=False,
            comment="a in AE/A0 = a·A + b·A², with A the nominal area ratio [-]",
        ),
        sa.Column("expanded_area_quadratic", sa.Double(), nullable=False, comment="b in the same formula [-]"),
        sa.Column(
            "reynolds_radius",
            sa.Double(),
            nullable=True,
            comment="r/R at which the source takes its Reynolds number [-]",
        ),
        sa.Column(
            "seeded",
            sa.Boolean(),
            nullable=False,
            comment="True if the row ships with the program, false if it is the company's own",
        ),
        sa.CheckConstraint("area_basis IN ('expanded', 'developed')", name=op.f("ck_series_area_basis")),
        sa.CheckConstraint("pitch_basis IN ('mean', '0.7r')", name=op.f("ck_series_pitch_basis")),
        sa.CheckConstraint("expanded_area_linear BETWEEN 0.5 AND 2.0", name=op.f("ck_series_expanded_area_linear")),
        sa.CheckConstraint(
            "expanded_area_quadratic BETWEEN 0.0 AND 1.0", name=op.f("ck_series_expanded_area_quadratic")
        ),
        sa.CheckConstraint("reynolds_radius BETWEEN 0.5 AND 1.0", name=op.f("ck_series_reynolds_radius")),
        sa.ForeignKeyConstraint(["source"], ["source.key"], name=op.f("fk_series_source")),
        sa.PrimaryKeyConstraint("key", name=op.f("pk_series")),
        comment="A family of propellers, with its pitch and area conventions",
    )
    op.create_table(
        "propeller",
        sa.Column("id", sa.Integer(), nullable=False, comment="Internal number; may differ between databases"),
        sa.Column("name", sa.Text(), nullable=False, comment="Name as printed"),
        sa.Column(
            "name_key", sa.Text(), nullable=False, comment="The name in lower case without spaces, by which it is found"
        ),
        sa.Column("series", sa.Text(), nullable=False, comment="Key of the series"),
        sa.Column(
            "systematic",
            sa.Boolean(),
            nullable=False,
            comment="True if the curves of its series apply to it, false for a parent or a one-off design",
        ),
        sa.Column("blades", sa.Integer(), nullable=False, comment="Number of blades [-]"),
        sa.Column("area_ratio", sa.Double(), nullable=False, comment="Nominal blade area ratio [-]"),
        sa.Column(
            "pitch_ratio_min",
            sa.Double(),
            nullable=False,
            comment="Least nominal pitch ratio; the two are equal for a model [-]",
        ),
        sa.Column(
            "pitch_ratio_max",
            sa.Double(),
            nullable=False,
            comment="Greatest nominal pitch ratio; the two are equal for a model [-]",
        ),
        sa.Column(
            "pitch_basis", sa.Text(), nullable=False, comment="What the nominal pitch ratio means: 'mean', '0.7r'"
        ),
        sa.Column(
            "area_basis",
            sa.Text(),
            nullable=False,
            comment="What the nominal area ratio means: 'expanded', 'developed'",
        ),
        sa.Column("pitch_07_factor", sa.Double(), nullable=True, comment="Pitch at 0.7R over nominal pitch [-]"),
        sa.Column(
            "mean_pitch_factor", sa.Double(), nullable=True, comment="Radius-weighted mean pitch over nominal pitch [-]"
        ),
        sa.Column("expanded_area_ratio", sa.Double(), nullable=True, comment="AE/A0 [-]"),
        sa.Column("developed_area_ratio", sa.Double(), nullable=True, comment="AD/A0 [-]"),
        sa.Column("diameter_m", sa.Double(), nullable=True, comment="Diameter [m]"),
        sa.Column("hub_ratio", sa.Double(), nullable=True, comment="Hub diameter over diameter [-]"),
        sa.Column("rake_deg", sa.Double(), nullable=True, comment="Rake of the generator line, aft positive [°]"),
        sa.Column("skew_deg", sa.Double(), nullable=True, comment="Extent of skew [°]"),
        sa.Column("section_type", sa.Text(), nullable=True, comment="Name of the section family"),
        sa.Column(
            "mean_line",
            sa.Text(),
            nullable=True,
            comment="Shape of the camber line: 'naca-a0.8', 'naca-a1.0', 'circular', 'flat-face', 'kh18'",
        ),
        sa.Column("test_reynolds", sa.Double(), nullable=True, comment="Reynolds number of its tests [-]"),
        sa.Column(
            "minimum_drag", sa.Double(), nullable=True, comment="Least drag coefficient of the equivalent profile [-]"
        ),
        sa.Column(
            "basis",
            sa.Text(),
            nullable=False,
            comment="Basis of the particulars and the geometry: 'measured', 'design', 'published', 'fitted', 'estimated'",
        ),
        sa.Column("caution", sa.Text(), nullable=True, comment="A warning that goes with every answer"),
        sa.Column("source", sa.Text(), nullable=False, comment="Where the figures come from"),
        sa.Column("reference", sa.Text(), nullable=False, comment="Table or page in the source, or the imported file"),
        sa.Column(
            "seeded",
            sa.Boolean(),
            nullable=False,
            comment="True if the row ships with the program, false if it is the company's own",
        ),
        sa.CheckConstraint("area_basis IN ('expanded', 'developed')", name=op.f("ck_propeller_area_basis")),
        sa.CheckConstraint(
            "basis IN ('measured', 'design', 'published', 'fitted', 'estimated')", name=op.f("ck_propeller_basis")
        ),
        sa.CheckConstraint(
            "mean_line IN ('naca-a0.8', 'naca-a1.0', 'circular', 'flat-face', 'kh18')",
            name=op.f("ck_propeller_mean_line"),
        ),
        sa.CheckConstraint("pitch_basis IN ('mean', '0.7r')", name=op.f("ck_propeller_pitch_basis")),
        sa.CheckConstraint("area_ratio BETWEEN 0.05 AND 2.5", name=op.f("ck_propeller_area_ratio")),
        sa.CheckConstraint("blades BETWEEN 2 AND 15", name=op.f("ck_propeller_blades")),
        sa.CheckConstraint("developed_area_ratio BETWEEN 0.05 AND 2.5", name=op.f("ck_propeller_developed_area_ratio")),
        sa.CheckConstraint("diameter_m BETWEEN 0.02 AND 15.0", name=op.f("ck_propeller_diameter_m")),
        sa.CheckConstraint("expanded_area_ratio BETWEEN 0.05 AND 2.5", name=op.f("ck_propeller_expanded_area_ratio")),
        sa.CheckConstraint("hub_ratio BETWEEN 0.05 AND 0.6", name=op.f("ck_propeller_hub_ratio")),
        sa.CheckConstraint("mean_pitch_factor BETWEEN 0.3 AND 3.0", name=op.f("ck_propeller_mean_pitch_factor")),
        sa.CheckConstraint("minimum_drag BETWEEN 0.0 AND 0.1", name=op.f("ck_propeller_minimum_drag")),
        sa.CheckConstraint("pitch_07_factor BETWEEN 0.3 AND 3.0", name=op.f("ck_propeller_pitch_07_factor")),
        sa.CheckConstraint("pitch_ratio_max BETWEEN 0.1 AND 4.0", name=op.f("ck_propeller_pitch_ratio_max")),
        sa.CheckConstraint("pitch_ratio_min <= pitch_ratio_max", name=op.f("ck_propeller_pitch_ratio_order")),
        sa.CheckConstraint("pitch_ratio_min BETWEEN 0.1 AND 4.0", name=op.f("ck_propeller_pitch_ratio_min")),
        sa.CheckConstraint("rake_deg BETWEEN -45.0 AND 45.0", name=op.f("ck_propeller_rake_deg")),
        sa.CheckConstraint("skew_deg BETWEEN -90.0 AND 120.0", name=op.f("ck_propeller_skew_deg")),
        sa.CheckConstraint("test_reynolds BETWEEN 10000.0 AND 2000000000.0", name=op.f("ck_propeller_test_reynolds")),
        sa.ForeignKeyConstraint(["series"], ["series.key"], name=op.f("fk_propeller_series")),
        sa.ForeignKeyConstraint(["source"], ["source.key"], name=op.f("fk_propeller_source")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_propeller")),
        sa.UniqueConstraint("id", "seeded", name=op.f("uq_propeller_id_seeded")),
        sa.UniqueConstraint("name_key", name=op.f("uq_propeller_name_key")),
        comment="A model, or a tested group with a pitch range",
    )
    with op.batch_alter_table("propeller", schema=None) as batch_op:
        batch_op.create_index(
            "ix_propeller_particulars", ["blades", "area_ratio", "pitch_ratio_min", "pitch_ratio_max"], unique=False
        )
        batch_op.create_index("ix_propeller_series", ["series", "blades", "area_ratio"], unique=False)

    op.create_table(
        "subseries",
        sa.Column("series", sa.Text(), nullable=False, comment="Key of the series"),
        sa.Column("blades", sa.Integer(), nullable=False, comment="Number of blades [-]"),
        sa.Column(
            "tested_area_min", sa.Double(), nullable=False, comment="Least nominal area ratio that was tested [-]"
        ),
        sa.Column(
            "tested_area_max", sa.Double(), nullable=False, comment="Greatest nominal area ratio that was tested [-]"
        ),
        sa.Column(
            "pitch_07_slope",
            sa.Double(),
            nullable=True,
            comment="a in P0.7/D = a·P + b + c·A, with P and A the nominal ratios [-]",
        ),
        sa.Column("pitch_07_offset", sa.Double(), nullable=True, comment="b in the same formula [-]"),
        sa.Column("pitch_07_per_area", sa.Double(), nullable=True, comment="c in the same formula [-]"),
        sa.Column("mean_pitch_slope", sa.Double(), nullable=True, comment="Mean pitch over nominal pitch [-]"),
        sa.Column(
            "solidity_factor", sa.Double(), nullable=True, comment="c·Z/D at 0.75R over the nominal area ratio [-]"
        ),
        sa.Column("thickness_over_d", sa.Double(), nullable=True, comment="Thickness at 0.75R over diameter [-]"),
        sa.Column("caution", sa.Text(), nullable=True, comment="A warning that goes with every answer"),
        sa.Column(
            "seeded",
            sa.Boolean(),
            nullable=False,
            comment="True if the row ships with the program, false if it is the company's own",
        ),
        sa.CheckConstraint("blades BETWEEN 2 AND 15", name=op.f("ck_subseries_blades")),
        sa.CheckConstraint("mean_pitch_slope BETWEEN 0.3 AND 3.0", name=op.f("ck_subseries_mean_pitch_slope")),
        sa.CheckConstraint("pitch_07_offset BETWEEN -3.0 AND 3.0", name=op.f("ck_subseries_pitch_07_offset")),
        sa.CheckConstraint("pitch_07_per_area BETWEEN -3.0 AND 3.0", name=op.f("ck_subseries_pitch_07_per_area")),
        sa.CheckConstraint("pitch_07_slope BETWEEN 0.3 AND 3.0", name=op.f("ck_subseries_pitch_07_slope")),
        sa.CheckConstraint("solidity_factor BETWEEN 0.1 AND 20.0", name=op.f("ck_subseries_solidity_factor")),
        sa.CheckConstraint("tested_area_max BETWEEN 0.05 AND 2.5", name=op.f("ck_subseries_tested_area_max")),
        sa.CheckConstraint("tested_area_min <= tested_area_max", name=op.f("ck_subseries_tested_area_order")),
        sa.CheckConstraint("tested_area_min BETWEEN 0.05 AND 2.5", name=op.f("ck_subseries_tested_area_min")),
        sa.CheckConstraint("thickness_over_d BETWEEN 0.0 AND 0.3", name=op.f("ck_subseries_thickness_over_d")),
        sa.ForeignKeyConstraint(["series"], ["series.key"], name=op.f("fk_subseries_series")),
        sa.PrimaryKeyConstraint("series", "blades", name=op.f("pk_subseries")),
        comment="What the members of a series with one blade number have in common",
    )
    op.create_table(
        "blade_section",
        sa.Column("propeller_id", sa.Integer(), nullable=False, comment="The propeller this row is part of"),
        sa.Column("r_over_r", sa.Double(), nullable=False, comment="Radius over tip radius [-]"),
        sa.Column("chord_over_d", sa.Double(), nullable=False, comment="Chord over diameter [-]"),
        sa.Column("pitch_over_d", sa.Double(), nullable=True, comment="Pitch over diameter, for a model [-]"),
        sa.Column("pitch_factor", sa.Double(), nullable=True, comment="Pitch over nominal pitch, for a group [-]"),
        sa.Column("thickness_over_chord", sa.Double(), nullable=True, comment="Greatest thickness over chord [-]"),
        sa.Column("thickness_over_d", sa.Double(), nullable=True, comment="Greatest thickness over diameter [-]"),
        sa.Column("camber_over_chord", sa.Double(), nullable=True, comment="Greatest camber over chord [-]"),
        sa.Column(
            "skew_deg",
            sa.Double(),
            nullable=True,
            comment="Skew of the mid-chord along the pitch helix, against rotation [°]",
        ),
        sa.Column(
            "rake_over_d",
            sa.Double(),
            nullable=True,
            comment="Rake of the generator line over diameter, aft positive [-]",
        ),
        sa.Column(
            "leading_edge_over_d",
            sa.Double(),
            nullable=True,
            comment="Leading edge ahead of the generator line, over diameter [-]",
        ),
        sa.Column(
            "trailing_edge_over_d",
            sa.Double(),
            nullable=True,
            comment="Trailing edge behind the generator line, over diameter [-]",
        ),
        sa.Column(
            "max_thickness_position",
            sa.Double(),
            nullable=True,
            comment="Thickest point from the leading edge, over chord [-]",
        ),
        sa.Column(
            "face_lift_leading",
            sa.Double(),
            nullable=True,
            comment="Length of the face's lift at the leading edge, over chord [-]",
        ),
        sa.Column(
            "face_lift_trailing",
            sa.Double(),
            nullable=True,
            comment="Length of the face's lift at the trailing edge, over chord [-]",
        ),
        sa.Column(
            "leading_edge_thickness",
            sa.Double(),
            nullable=True,
            comment="Thickness of the leading edge over greatest thickness [-]",
        ),
        sa.Column(
            "trailing_edge_thickness",
            sa.Double(),
            nullable=True,
            comment="Thickness of the trailing edge over greatest thickness [-]",
        ),
        sa.Column("reference", sa.Text(), nullable=False, comment="Table or page in the source, or the imported file"),
        sa.Column(
            "seeded",
            sa.Boolean(),
            nullable=False,
            comment="True if the row ships with the program, false if it is the company's own",
        ),
        sa.CheckConstraint("camber_over_chord BETWEEN -0.2 AND 0.2", name=op.f("ck_blade_section_camber_over_chord")),
        sa.CheckConstraint("chord_over_d BETWEEN 0.0 AND 2.0", name=op.f("ck_blade_section_chord_over_d")),
        sa.CheckConstraint("face_lift_leading BETWEEN 0.0 AND 1.0", name=op.f("ck_blade_section_face_lift_leading")),
        sa.CheckConstraint("face_lift_trailing BETWEEN 0.0 AND 1.0", name=op.f("ck_blade_section_face_lift_trailing")),
        sa.CheckConstraint(
            "leading_edge_over_d BETWEEN -2.0 AND 2.0", name=op.f("ck_blade_section_leading_edge_over_d")
        ),
        sa.CheckConstraint(
            "leading_edge_thickness BETWEEN 0.0 AND 1.0", name=op.f("ck_blade_section_leading_edge_thickness")
        ),
        sa.CheckConstraint(
            "max_thickness_position BETWEEN 0.0 AND 1.0", name=op.f("ck_blade_section_max_thickness_position")
        ),
        sa.CheckConstraint("pitch_factor BETWEEN 0.0 AND 3.0", name=op.f("ck_blade_section_pitch_factor")),
        sa.CheckConstraint("pitch_over_d BETWEEN 0.0 AND 6.0", name=op.f("ck_blade_section_pitch_over_d")),
        sa.CheckConstraint("r_over_r BETWEEN 0.05 AND 1.0", name=op.f("ck_blade_section_r_over_r")),
        sa.CheckConstraint("rake_over_d BETWEEN -0.5 AND 0.5", name=op.f("ck_blade_section_rake_over_d")),
        sa.CheckConstraint("skew_deg BETWEEN -90.0 AND 120.0", name=op.f("ck_blade_section_skew_deg")),
        sa.CheckConstraint(
            "thickness_over_chord BETWEEN 0.0 AND 1.0", name=op.f("ck_blade_section_thickness_over_chord")
        ),
        sa.CheckConstraint("thickness_over_d BETWEEN 0.0 AND 0.3", name=op.f("ck_blade_section_thickness_over_d")),
        sa.CheckConstraint(
            "trailing_edge_over_d BETWEEN -2.0 AND 2.0", name=op.f("ck_blade_section_trailing_edge_over_d")
        ),
        sa.CheckConstraint(
            "trailing_edge_thickness BETWEEN 0.0 AND 1.0", name=op.f("ck_blade_section_trailing_edge_thickness")
        ),
        sa.ForeignKeyConstraint(
            ["propeller_id", "seeded"],
            ["propeller.id", "propeller.seeded"],
            name=op.f("fk_blade_section_propeller_id_seeded"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("propeller_id", "r_over_r", name=op.f("pk_blade_section")),
        comment="Geometry at one radius",
    )
    op.create_table(
        "cavitation_observation",
        sa.Column("propeller_id", sa.Integer(), nullable=False, comment="The propeller this row is part of"),
        sa.Column("kt", sa.Double(), nullable=False, comment="Thrust coefficient [-]"),
        sa.Column("cavitating_area_percent", sa.Integer(), nullable=False, comment="Share of the blade area [%]"),
        sa.Column(
            "max_lift_coefficient",
            sa.Double(),
            nullable=False,
            comment="Greatest lift coefficient at 0.8R over a revolution [-]",
        ),
        sa.Column("cavitation_number", sa.Double(), nullable=False, comment="Local cavitation number [-]"),
        sa.Column(
            "hull_pressure",
            sa.Double(),
            nullable=True,
            comment="Greatest pressure fluctuation above the propeller [unit not printed]",
        ),
        sa.Column("caution", sa.Text(), nullable=True, comment="Why a figure in this row is doubtful"),
        sa.Column("reference", sa.Text(), nullable=False, comment="Table or page in the source, or the imported file"),
        sa.Column(
            "seeded",
            sa.Boolean(),
            nullable=False,
            comment="True if the row ships with the program, false if it is the company's own",
        ),
        sa.CheckConstraint(
            "cavitating_area_percent BETWEEN 0 AND 100", name=op.f("ck_cavitation_observation_cavitating_area_percent")
        ),
        sa.CheckConstraint(
            "cavitation_number BETWEEN 0.0 AND 100.0", name=op.f("ck_cavitation_observation_cavitation_number")
        ),
        sa.CheckConstraint(
            "hull_pressure BETWEEN 0.0 AND 1000.0", name=op.f("ck_cavitation_observation_hull_pressure")
        ),
        sa.CheckConstraint("kt BETWEEN 0.0 AND 3.0", name=op.f("ck_cavitation_observation_kt")),
        sa.CheckConstraint(
            "max_lift_coefficient BETWEEN 0.0 AND 3.0", name=op.f("ck_cavitation_observation_max_lift_coefficient")
        ),
        sa.ForeignKeyConstraint(
            ["propeller_id", "seeded"],
            ["propeller.id", "propeller.seeded"],
            name=op.f("fk_cavitation_observation_propeller_id_seeded"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint(
            "propeller_id", "kt", "cavitating_area_percent", name=op.f("pk_cavitation_observation")
        ),
        comment="The cavitation number at which a share of the blade was seen to cavitate",
    )
    op.create_table(
        "design_point",
        sa.Column("propeller_id", sa.Integer(), nullable=False, comment="The propeller this row is part of"),
        sa.Column("j", sa.Double(), nullable=False, comment="Advance ratio [-]"),
        sa.Column("kt", sa.Double(), nullable=False, comment="Thrust coefficient [-]"),
        sa.Column("kq", sa.Double(), nullable=True, comment="Torque coefficient [-]"),
        sa.Column("speed_m_s", sa.Double(), nullable=True, comment="Speed of advance [m/s]"),
        sa.Column("revolutions_per_s", sa.Double(), nullable=True, comment="Rate of revolution [1/s]"),
        sa.Column("thrust_n", sa.Double(), nullable=True, comment="Thrust [N]"),
        sa.Column("power_w", sa.Double(), nullable=True, comment="Delivered power [W]"),
        sa.Column("reference", sa.Text(), nullable=False, comment="Table or page in the source, or the imported file"),
        sa.Column(
            "seeded",
            sa.Boolean(),
            nullable=False,
            comment="True if the row ships with the program, false if it is the company's own",
        ),
        sa.CheckConstraint("j BETWEEN 0.0 AND 5.0", name=op.f("ck_design_point_j")),
        sa.CheckConstraint("kq BETWEEN 0.0 AND 1.0", name=op.f("ck_design_point_kq")),
        sa.CheckConstraint("kt BETWEEN 0.0 AND 3.0", name=op.f("ck_design_point_kt")),
        sa.CheckConstraint("power_w BETWEEN 0.0 AND 1000000000.0", name=op.f("ck_design_point_power_w")),
        sa.CheckConstraint("revolutions_per_s BETWEEN 0.0 AND 200.0", name=op.f("ck_design_point_revolutions_per_s")),
        sa.CheckConstraint("speed_m_s BETWEEN 0.0 AND 100.0", name=op.f("ck_design_point_speed_m_s")),
        sa.CheckConstraint("thrust_n BETWEEN -1000000000.0 AND 1000000000.0", name=op.f("ck_design_point_thrust_n")),
        sa.ForeignKeyConstraint(
            ["propeller_id", "seeded"],
            ["propeller.id", "propeller.seeded"],
            name=op.f("fk_design_point_propeller_id_seeded"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("propeller_id", name=op.f("pk_design_point")),
        comment="The point that a propeller was designed for; not a measurement",
    )
    op.create_table(
        "dummy_hub_run",
        sa.Column("propeller_id", sa.Integer(), nullable=False, comment="The propeller this row is part of"),
        sa.Column("label", sa.Text(), nullable=False, comment="Name of the set of runs"),
        sa.Column("number", sa.Integer(), nullable=False, comment="Number of the run in its set [-]"),
        sa.Column("speed_m_s", sa.Double(), nullable=True, comment="Speed of advance [m/s]"),
        sa.Column("revolutions_per_s", sa.Double(), nullable=True, comment="Rate of revolution [1/s]"),
        sa.Column("resistance_n", sa.Double(), nullable=False, comment="Axial force, negative against the thrust [N]"),
        sa.Column("torque_nm", sa.Double(), nullable=False, comment="Idle torque [Nm]"),
        sa.Column("water_temperature_c", sa.Double(), nullable=True, comment="Water temperature [°C]"),
        sa.Column("density_kg_m3", sa.Double(), nullable=True, comment="Water density [kg/m³]"),
        sa.Column("viscosity_m2_s", sa.Double(), nullable=True, comment="Kinematic viscosity [m²/s]"),
        sa.Column("reference", sa.Text(), nullable=False, comment="Table or page in the source, or the imported file"),
        sa.Column(
            "seeded",
            sa.Boolean(),
            nullable=False,
            comment="True if the row ships with the program, false if it is the company's own",
        ),
        sa.CheckConstraint("density_kg_m3 BETWEEN 950.0 AND 1100.0", name=op.f("ck_dummy_hub_run_density_kg_m3")),
        sa.CheckConstraint("number BETWEEN 1 AND 100000000", name=op.f("ck_dummy_hub_run_number")),
        sa.CheckConstraint(
            "resistance_n BETWEEN -1000000000.0 AND 1000000000.0", name=op.f("ck_dummy_hub_run_resistance_n")
        ),
        sa.CheckConstraint("revolutions_per_s BETWEEN 0.0 AND 200.0", name=op.f("ck_dummy_hub_run_revolutions_per_s")),
        sa.CheckConstraint("speed_m_s BETWEEN 0.0 AND 100.0", name=op.f("ck_dummy_hub_run_speed_m_s")),
        sa.CheckConstraint("torque_nm BETWEEN -1000000000.0 AND 1000000000.0", name=op.f("ck_dummy_hub_run_torque_nm")),
        sa.CheckConstraint("viscosity_m2_s BETWEEN 4e-07 AND 3e-06", name=op.f("ck_dummy_hub_run_viscosity_m2_s")),
        sa.CheckConstraint(
            "water_temperature_c BETWEEN -3.0 AND 45.0", name=op.f("ck_dummy_hub_run_water_temperature_c")
        ),
        sa.ForeignKeyConstraint(
            ["propeller_id", "seeded"],
            ["propeller.id", "propeller.seeded"],
            name=op.f("fk_dummy_hub_run_propeller_id_seeded"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("propeller_id", "label", "number", name=op.f("pk_dummy_hub_run")),
        comment="A run with the hub alone, from which a test's corrections come",
    )
    op.create_table(
        "open_water_test",
        sa.Column("id", sa.Integer(), nullable=False, comment="Internal number; may differ between databases"),
        sa.Column("propeller_id", sa.Integer(), nullable=False, comment="The propeller tested"),
        sa.Column("label", sa.Text(), nullable=False, comment="Name of the test among those of its propeller"),
        sa.Column("pitch_ratio", sa.Double(), nullable=False, comment="Nominal pitch ratio tested [-]"),
        sa.Column(
            "correction",
            sa.Text(),
            nullable=True,
            comment="What the thrust is corrected for: 'with-hub', 'blades-only'",
        ),
        sa.Column("reynolds", sa.Double(), nullable=True, comment="Reynolds number, the mean over its points [-]"),
        sa.Column("water_temperature_c", sa.Double(), nullable=True, comment="Water temperature [°C]"),
        sa.Column("density_kg_m3", sa.Double(), nullable=True, comment="Water density [kg/m³]"),
        sa.Column("viscosity_m2_s", sa.Double(), nullable=True, comment="Kinematic viscosity [m²/s]"),
        sa.Column("tested_on", sa.Text(), nullable=True, comment="Date of the test [ISO 8601]"),
        sa.Column("source", sa.Text(), nullable=False, comment="Where the figures come from"),
        sa.Column("reference", sa.Text(), nullable=False, comment="Table or page in the source, or the imported file"),
        sa.Column(
            "seeded",
            sa.Boolean(),
            nullable=False,
            comment="True if the row ships with the program, false if it is the company's own",
        ),
        sa.CheckConstraint("correction IN ('with-hub', 'blades-only')", name=op.f("ck_open_water_test_correction")),
        sa.CheckConstraint("density_kg_m3 BETWEEN 950.0 AND 1100.0", name=op.f("ck_open_water_test_density_kg_m3")),
        sa.CheckConstraint("pitch_ratio BETWEEN 0.1 AND 4.0", name=op.f("ck_open_water_test_pitch_ratio")),
        sa.CheckConstraint("reynolds BETWEEN 10000.0 AND 2000000000.0", name=op.f("ck_open_water_test_reynolds")),
        sa.CheckConstraint("viscosity_m2_s BETWEEN 4e-07 AND 3e-06", name=op.f("ck_open_water_test_viscosity_m2_s")),
        sa.CheckConstraint(
            "water_temperature_c BETWEEN -3.0 AND 45.0", name=op.f("ck_open_water_test_water_temperature_c")
        ),
        sa.ForeignKeyConstraint(["propeller_id"], ["propeller.id"], name=op.f("fk_open_water_test_propeller_id")),
        sa.ForeignKeyConstraint(["source"], ["source.key"], name=op.f("fk_open_water_test_source")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_open_water_test")),
        sa.UniqueConstraint("id", "seeded", name=op.f("uq_open_water_test_id_seeded")),
        sa.UniqueConstraint("propeller_id", "label", name=op.f("uq_open_water_test_propeller_id_label")),
        comment="A test with its conditions and its correction",
    )
    op.create_table(
        "open_water_point",
        sa.Column("test_id", sa.Integer(), nullable=False, comment="The open_water_test this row is part of"),
        sa.Column("number", sa.Integer(), nullable=False, comment="Number of the point in its test [-]"),
        sa.Column("j", sa.Double(), nullable=False, comment="Advance ratio [-]"),
        sa.Column("kt", sa.Double(), nullable=True, comment="Thrust coefficient [-]"),
        sa.Column("kq", sa.Double(), nullable=True, comment="Torque coefficient KQ, not 10 KQ [-]"),
        sa.Column("eta", sa.Double(), nullable=True, comment="Open-water efficiency as the source gives it [-]"),
        sa.Column(
            "thrust_loading",
            sa.Double(),
            nullable=True,
            comment="Thrust loading coefficient as the source gives it [-]",
        ),
        sa.Column("reynolds", sa.Double(), nullable=True, comment="Reynolds number [-]"),
        sa.Column("speed_m_s", sa.Double(), nullable=True, comment="Speed of advance [m/s]"),
        sa.Column("revolutions_per_s", sa.Double(), nullable=True, comment="Rate of revolution [1/s]"),
        sa.Column("thrust_n", sa.Double(), nullable=True, comment="Thrust after the test's correction [N]"),
        sa.Column("torque_nm", sa.Double(), nullable=True, comment="Torque after the test's correction [Nm]"),
        sa.Column(
            "seeded",
            sa.Boolean(),
            nullable=False,
            comment="True if the row ships with the program, false if it is the company's own",
        ),
        sa.CheckConstraint("eta BETWEEN -1000000.0 AND 1000000.0", name=op.f("ck_open_water_point_eta")),
        sa.CheckConstraint("j BETWEEN 0.0 AND 5.0", name=op.f("ck_open_water_point_j")),
        sa.CheckConstraint("kq BETWEEN -0.5 AND 1.0", name=op.f("ck_open_water_point_kq")),
        sa.CheckConstraint("kt BETWEEN -2.0 AND 3.0", name=op.f("ck_open_water_point_kt")),
        sa.CheckConstraint("kt IS NOT NULL OR kq IS NOT NULL", name=op.f("ck_open_water_point_something_measured")),
        sa.CheckConstraint("number BETWEEN 1 AND 100000000", name=op.f("ck_open_water_point_number")),
        sa.CheckConstraint(
            "revolutions_per_s BETWEEN 0.0 AND 200.0", name=op.f("ck_open_water_point_revolutions_per_s")
        ),
        sa.CheckConstraint("reynolds BETWEEN 10000.0 AND 2000000000.0", name=op.f("ck_open_water_point_reynolds")),
        sa.CheckConstraint("speed_m_s BETWEEN 0.0 AND 100.0", name=op.f("ck_open_water_point_speed_m_s")),
        sa.CheckConstraint(
            "thrust_loading BETWEEN -1000000.0 AND 1000000.0", name=op.f("ck_open_water_point_thrust_loading")
        ),
        sa.CheckConstraint(
            "thrust_n BETWEEN -1000000000.0 AND 1000000000.0", name=op.f("ck_open_water_point_thrust_n")
        ),
        sa.CheckConstraint(
            "torque_nm BETWEEN -1000000000.0 AND 1000000000.0", name=op.f("ck_open_water_point_torque_nm")
        ),
        sa.ForeignKeyConstraint(
            ["test_id", "seeded"],
            ["open_water_test.id", "open_water_test.seeded"],
            name=op.f("fk_open_water_point_test_id_seeded"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("test_id", "number", name=op.f("pk_open_water_point")),
        comment="One advance ratio in a test",
    )
    op.create_table(
        "regression",
        sa.Column("id", sa.Integer(), nullable=False, comment="Internal number; may differ between databases"),
        sa.Column("series", sa.Text(), nullable=False, comment="Key of the series"),
        sa.Column(
            "propeller_id",
            sa.Integer(),
            nullable=True,
            comment="The one propeller it describes; NULL for a series or a group",
        ),
        sa.Column("test_id", sa.Integer(), nullable=True, comment="The one test it describes"),
        sa.Column(
            "label",
            sa.Text(),
            nullable=False,
            comment="Name among the curves of its propeller or series, as given to --variant",
        ),
        sa.Column(
            "basis", sa.Text(), nullable=False, comment="Basis of the values: 'published', 'fitted', 'estimated'"
        ),
        sa.Column("method", sa.Text(), nullable=True, comment="How a fitted or estimated curve was made"),
        sa.Column("serves_series", sa.Boolean(), nullable=False, comment="True if it answers look-ups by particulars"),
        sa.Column("blades_min", sa.Integer(), nullable=False, comment="Least number of blades [-]"),
        sa.Column("blades_max", sa.Integer(), nullable=False, comment="Greatest number of blades [-]"),
        sa.Column("area_ratio_min", sa.Double(), nullable=False, comment="Least nominal area ratio [-]"),
        sa.Column("area_ratio_max", sa.Double(), nullable=False, comment="Greatest nominal area ratio [-]"),
        sa.Column("pitch_ratio_min", sa.Double(), nullable=False, comment="Least nominal pitch ratio [-]"),
        sa.Column("pitch_ratio_max", sa.Double(), nullable=False, comment="Greatest nominal pitch ratio [-]"),
        sa.Column(
            "j_min", sa.Double(), nullable=False, comment="Least advance ratio; terms for j_min may raise it [-]"
        ),
        sa.Column(
            "j_max",
            sa.Double(),
            nullable=True,
            comment="Greatest advance ratio; terms for j_max and zero thrust may lower it [-]",
        ),
        sa.Column("reynolds", sa.Double(), nullable=True, comment="Reynolds number that it stands for [-]"),
        sa.Column(
            "log_reynolds_offset", sa.Double(), nullable=True, comment="Taken from log10 Rn in its Reynolds terms [-]"
        ),
        sa.Column(
            "correction",
            sa.Text(),
            nullable=True,
            comment="What the thrust is corrected for: 'with-hub', 'blades-only'",
        ),
        sa.Column(
            "kt_rms",
            sa.Double(),
            nullable=True,
            comment="Root-mean-square residual of KT against the points fitted [-]",
        ),
        sa.Column(
            "kq_rms",
            sa.Double(),
            nullable=True,
            comment="Root-mean-square residual of KQ against the points fitted [-]",
        ),
        sa.Column(
            "minimum_drag", sa.Double(), nullable=True, comment="Least drag coefficient found by Lerbs' method [-]"
        ),
        sa.Column("source", sa.Text(), nullable=False, comment="Where the figures come from"),
        sa.Column("reference", sa.Text(), nullable=False, comment="Table or page in the source, or the imported file"),
        sa.Column(
            "seeded",
            sa.Boolean(),
            nullable=False,
            comment="True if the row ships with the program, false if it is the company's own",
        ),
        sa.CheckConstraint("basis IN ('published', 'fitted', 'estimated')", name=op.f("ck_regression_basis")),
        sa.CheckConstraint("correction IN ('with-hub', 'blades-only')", name=op.f("ck_regression_correction")),
        sa.CheckConstraint("area_ratio_max BETWEEN 0.05 AND 2.5", name=op.f("ck_regression_area_ratio_max")),
        sa.CheckConstraint("area_ratio_min <= area_ratio_max", name=op.f("ck_regression_area_ratio_order")),
        sa.CheckConstraint("area_ratio_min BETWEEN 0.05 AND 2.5", name=op.f("ck_regression_area_ratio_min")),
        sa.CheckConstraint("blades_max BETWEEN 2 AND 15", name=op.f("ck_regression_blades_max")),
        sa.CheckConstraint("blades_min <= blades_max", name=op.f("ck_regression_blades_order")),
        sa.CheckConstraint("blades_min BETWEEN 2 AND 15", name=op.f("ck_regression_blades_min")),
        sa.CheckConstraint("j_max BETWEEN 0.0 AND 5.0", name=op.f("ck_regression_j_max")),
        sa.CheckConstraint("j_min BETWEEN 0.0 AND 5.0", name=op.f("ck_regression_j_min")),
        sa.CheckConstraint("kq_rms BETWEEN 0.0 AND 1.0", name=op.f("ck_regression_kq_rms")),
        sa.CheckConstraint("kt_rms BETWEEN 0.0 AND 1.0", name=op.f("ck_regression_kt_rms")),
        sa.CheckConstraint(
            "log_reynolds_offset BETWEEN -10.0 AND 10.0", name=op.f("ck_regression_log_reynolds_offset")
        ),
        sa.CheckConstraint("minimum_drag BETWEEN -0.1 AND 0.1", name=op.f("ck_regression_minimum_drag")),
        sa.CheckConstraint("pitch_ratio_max BETWEEN 0.1 AND 4.0", name=op.f("ck_regression_pitch_ratio_max")),
        sa.CheckConstraint("pitch_ratio_min <= pitch_ratio_max", name=op.f("ck_regression_pitch_ratio_order")),
        sa.CheckConstraint("pitch_ratio_min BETWEEN 0.1 AND 4.0", name=op.f("ck_regression_pitch_ratio_min")),
        sa.CheckConstraint("reynolds BETWEEN 10000.0 AND 2000000000.0", name=op.f("ck_regression_reynolds")),
        sa.ForeignKeyConstraint(["propeller_id"], ["propeller.id"], name=op.f("fk_regression_propeller_id")),
        sa.ForeignKeyConstraint(["series"], ["series.key"], name=op.f("fk_regression_series")),
        sa.ForeignKeyConstraint(["source"], ["source.key"], name=op.f("fk_regression_source")),
        sa.ForeignKeyConstraint(["test_id"], ["open_water_test.id"], name=op.f("fk_regression_test_id")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_regression")),
        sa.UniqueConstraint("id", "seeded", name=op.f("uq_regression_id_seeded")),
        comment="A pair of polynomials for KT and KQ, with its basis and the box it is valid in",
    )
    with op.batch_alter_table("regression", schema=None) as batch_op:
        batch_op.create_index(
            "ix_regression_serving",
            ["series", "blades_min"],
            unique=False,
            sqlite_where=sa.text("serves_series"),
            postgresql_where=sa.text("serves_series"),
        )
        batch_op.create_index("ix_regression_test", ["test_id"], unique=False)
        batch_op.create_index(
            "uq_regression_of_propeller",
            ["propeller_id", "label"],
            unique=True,
            sqlite_where=sa.text("propeller_id IS NOT NULL"),
            postgresql_where=sa.text("propeller_id IS NOT NULL"),
        )
        batch_op.create_index(
            "uq_regression_of_series",
            ["series", "label"],
            unique=True,
            sqlite_where=sa.text("propeller_id IS NULL"),
            postgresql_where=sa.text("propeller_id IS NULL"),
        )

    op.create_table(
        "section_ordinate",
        sa.Column("propeller_id", sa.Integer(), nullable=False, comment="The propeller this row is part of"),
        sa.Column("r_over_r", sa.Double(), nullable=False, comment="Radius over tip radius [-]"),
        sa.Column(
            "position",
            sa.Double(),
            nullable=False,
            comment="-1 at the trailing edge, 0 at the thickest point, 1 at the leading edge [-]",
        ),
        sa.Column(
            "back",
            sa.Double(),
            nullable=False,
            comment="Height of the back above the face pitch line, over greatest thickness [-]",
        ),
        sa.Column(
            "face",
            sa.Double(),
            nullable=True,
            comment="Height of the face above the same line, over greatest thickness [-]",
        ),
        sa.Column("reference", sa.Text(), nullable=False, comment="Table or page in the source, or the imported file"),
        sa.Column(
            "seeded",
            sa.Boolean(),
            nullable=False,
            comment="True if the row ships with the program, false if it is the company's own",
        ),
        sa.CheckConstraint("back BETWEEN -1.0 AND 2.0", name=op.f("ck_section_ordinate_back")),
        sa.CheckConstraint("face BETWEEN -1.0 AND 2.0", name=op.f("ck_section_ordinate_face")),
        sa.CheckConstraint("position BETWEEN -1.0 AND 1.0", name=op.f("ck_section_ordinate_position")),
        sa.CheckConstraint("r_over_r BETWEEN 0.05 AND 1.0", name=op.f("ck_section_ordinate_r_over_r")),
        sa.ForeignKeyConstraint(
            ["propeller_id", "r_over_r"],
            ["blade_section.propeller_id", "blade_section.r_over_r"],
            name=op.f("fk_section_ordinate_propeller_id_r_over_r"),
            ondelete="CASCADE",
        ),
        sa.ForeignKeyConstraint(
            ["propeller_id", "seeded"],
            ["propeller.id", "propeller.seeded"],
            name=op.f("fk_section_ordinate_propeller_id_seeded"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("propeller_id", "r_over_r", "position", name=op.f("pk_section_ordinate")),
        comment="The shape of a section at one place along its chord",
    )
    op.create_table(
        "regression_term",
        sa.Column("regression_id", sa.Integer(), nullable=False, comment="The regression this row is part of"),
        sa.Column(
            "quantity",
            sa.Text(),
            nullable=False,
            comment="The sum that the term belongs to: 'kt', 'kq', 'kt_uncertainty', 'kq_uncertainty', 'kt_reynolds', 'kq_reynolds', 'j_min', 'j_max'",
        ),
        sa.Column("coefficient", sa.Double(), nullable=False, comment="Coefficient; for kq it gives KQ, not 10 KQ [-]"),
        sa.Column("j_power", sa.Integer(), nullable=False, comment="Power of J [-]"),
        sa.Column("pitch_power", sa.Integer(), nullable=False, comment="Power of P/D [-]"),
        sa.Column("area_power", sa.Integer(), nullable=False, comment="Power of the area ratio [-]"),
        sa.Column("blades_power", sa.Integer(), nullable=False, comment="Power of Z [-]"),
        sa.Column("log_reynolds_power", sa.Integer(), nullable=False, comment="Power of log10 Rn less its offset [-]"),
        sa.Column(
            "seeded",
            sa.Boolean(),
            nullable=False,
            comment="True if the row ships with the program, false if it is the company's own",
        ),
        sa.CheckConstraint(
            "quantity IN ('kt', 'kq', 'kt_uncertainty', 'kq_uncertainty', 'kt_reynolds', 'kq_reynolds', 'j_min', 'j_max')",
            name=op.f("ck_regression_term_quantity"),
        ),
        sa.CheckConstraint("area_power BETWEEN 0 AND 8", name=op.f("ck_regression_term_area_power")),
        sa.CheckConstraint("blades_power BETWEEN 0 AND 8", name=op.f("ck_regression_term_blades_power")),
        sa.CheckConstraint(
            "coefficient BETWEEN -1000000000000000.0 AND 1000000000000000.0",
            name=op.f("ck_regression_term_coefficient"),
        ),
        sa.CheckConstraint("j_power BETWEEN 0 AND 8", name=op.f("ck_regression_term_j_power")),
        sa.CheckConstraint("log_reynolds_power BETWEEN 0 AND 8", name=op.f("ck_regression_term_log_reynolds_power")),
        sa.CheckConstraint("pitch_power BETWEEN 0 AND 8", name=op.f("ck_regression_term_pitch_power")),
        sa.ForeignKeyConstraint(
            ["regression_id", "seeded"],
            ["regression.id", "regression.seeded"],
            name=op.f("fk_regression_term_regression_id_seeded"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint(
            "regression_id",
            "quantity",
            "j_power",
            "pitch_power",
            "area_power",
            "blades_power",
            "log_reynolds_power",
            name=op.f("pk_regression_term"),
        ),
        comment="One term of a polynomial",
    )


def downgrade() -> None:
    for table in (
        "regression_term",
        "section_ordinate",
        "regression",
        "open_water_point",
        "open_water_test",
        "dummy_hub_run",
        "design_point",
        "cavitation_observation",
        "blade_section",
        "subseries",
        "propeller",
        "series",
        "reference_value",
        "erratum",
        "source",
        "seed_state",
        "method_constant",
    ):
        op.drop_table(table)
