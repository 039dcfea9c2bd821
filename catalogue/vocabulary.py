"""The words and physical limits that the schema, the input checks and the answers share."""

import unicodedata

CURVE_BASES = ("published", "fitted", "estimated")
"""In order of preference."""
BASES = ("measured", "design", *CURVE_BASES)
PITCH_BASES = ("mean", "0.7r")
AREA_BASES = ("expanded", "developed")
CORRECTIONS = ("with-hub", "blades-only")
"""Thrust corrected for the gap force alone, or for the hub's resistance as well."""
MEAN_LINES = ("naca-a0.8", "naca-a1.0", "circular", "flat-face", "kh18")
TERM_QUANTITIES = (
    *("kt", "kq", "kt_uncertainty", "kq_uncertainty", "kt_reynolds", "kq_reynolds", "j_min", "j_max"),
    "ktn",
)
"""A curve with terms for `ktn`, the nozzle's share, is that of a ducted propeller, and its `kt` is the total."""

COMBINED = "combined"
"""What stands in place of a series key for the curve that `compare` combines."""

SEGMENTAL = "segmental"
"""The section type of fast craft's propellers, which says little about a merchant ship's."""
OF_A_TESTED_PROPELLER = "propeller_id IS NOT NULL AND basis <> 'estimated'"
"""The regressions that rest on one propeller's own tests, in SQL."""

BLADES = (2, 15)
AREA_RATIO = (0.05, 2.5)
PITCH_RATIO = (0.1, 4.0)
HUB_RATIO = (0.05, 0.6)
ADVANCE_RATIO = (0.0, 5.0)
DIAMETER = (0.02, 15.0)
REYNOLDS = (1e4, 2e9)
POWER = (0, 8)
FASTEST_SPEED, FASTEST_RPM = 60, 12_000
LONGEST_NAME = 100


def name_key(name: str) -> str:
    """What two spellings of a name have in common: no case, no spaces, one kind of dash, nothing unprintable."""
    if name.isascii() and name.isprintable():
        return name.lower().replace(" ", "")
    folded = unicodedata.normalize("NFKC", name).casefold()
    kept = (letter for letter in folded if letter.isprintable() and not letter.isspace())
    return "".join("-" if unicodedata.category(letter) == "Pd" or letter == "−" else letter for letter in kept)


def keys_of(name: str) -> tuple[str, str]:
    """Its key, and the one that a rename in plain SQL gives it, where only ASCII letters and spaces are folded."""
    key = name_key(name)
    if name.isascii() or not name.isprintable():
        return key, key
    return key, "".join(letter.lower() if letter.isascii() else letter for letter in name.replace(" ", ""))


def attribute_key(key: str) -> str:
    """`Yard number`, `yard-number` and `yard_number` are one attribute."""
    words = " ".join(map(name_key, key.split())).replace("-", " ").replace("_", " ")
    return "_".join(words.split())


AUTOMATIC = "Bayesian polynomial"
CORRECTED = "estimate corrected by tests"
LERBS = "lerbs"
LEAST_SQUARES = "polynomial of degree "
"""The degree in J follows."""


def degree_of(method: str | None) -> int | None:
    """The degree in J, if the method is least squares."""
    degree = (method or "").removeprefix(LEAST_SQUARES)[:1]
    return int(degree) if degree.isdecimal() else None


FACTORS = {"wake": (-0.2, 0.9), "thrust_deduction": (-0.1, 0.6), "rotative_efficiency": (0.8, 1.2)}
"""What a hull does to its propeller, and the values that are possible."""


FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


WATERS = ("fresh", "salt")


TEMPERATURES = (0.0, 40.0)


HANDS = ("right", "left")
