"""The paper's tanker and some made-up ships, as the text of case files."""

from tests.support import ROOT

COMPUTED, READINGS = (ROOT / "examples" / f"tanker-1956{suffix}.toml" for suffix in ("", "-readings"))
TANKER, READ_TANKER = (path.read_text(encoding="utf-8") for path in (COMPUTED, READINGS))


def case(ship, propeller):
    return f"""
ship = {{ {ship} }}
propeller = {{ blades = 4, mean_line = "naca-a0.8", thickness_form = "naca-66-mod", {propeller} }}
strength = {{ tensile_strength_kp_mm2 = 60, material_factor = 11.4 }}
"""


def adding(text, table, keys):
    """For a case whose tables are written inline."""
    return text.replace(f"{table} = {{ ", f"{table} = {{ {keys}, ", 1)


def changed(text, old, new):
    assert old in text
    return text.replace(old, new, 1)


TUG = case('speed = "4kn", wake = 0.15, rpm = 240, depth = 2.5, thrust = 195', "diameter = 2.6")
BARGE = case('speed = "7kn", wake = 0.3, rpm = 340, depth = 1.3, thrust = 65, density_kg_m3 = 1000', "diameter = 1.6")
PLAIN_TANKER = case('speed = "17.2kn", wake = 0.338, rpm = 103, depth = 6.5, thrust = 1144', "diameter = 6.7")
FERRY = case(
    'speed = "22kn", wake = 0.1, rpm = 150, depth = 4.2, thrust = 620, '
    "wake_by_radius = [0.16, 0.15, 0.13, 0.11, 0.10, 0.095, 0.09, 0.085, 0.085]",
    "diameter = 4.8",
)
