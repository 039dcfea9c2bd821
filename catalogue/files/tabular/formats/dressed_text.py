"""Tables within the syntax of other languages: OpenFOAM's and Markdown's are undressed, and YAML is told apart."""

import re
from collections.abc import Sequence

_FOAM_ROW = re.compile(r"\s*\(\s*[-+.\d][-+.\deE\s()]*\)[\s;]*(//.*)?")
_FOAM_MARKS = re.compile(r"[-+.\deE\s();]*")
_MARKDOWN_RULE = re.compile(r"[\s|:]*-[-\s:]*\|[-\s|:]*")
_YAML_ENTRY = re.compile(r"\s*(- |[^\s:,;][^:,;]{0,80}:(\s|$))")
_NUMBERS_FIRST = re.compile(r"[\s(|\"]*[-+]?[.\d]")


def undressed(text: str, top: Sequence[str]) -> str:
    """With every line in its place. `top` are the first lines, which show the syntax."""
    if any(map(_FOAM_ROW.fullmatch, top)):
        return "\n".join(map(_without_brackets, re.split(r"\r\n|\r|\n", text)))
    if any(map(_MARKDOWN_RULE.fullmatch, top)):
        return re.sub(r"\*\*|`", "", text)
    return text


def _without_brackets(line: str) -> str:
    data, _, comment = line.partition("//")
    if not data.strip():
        return f"# {comment}" if comment.strip() else ""
    return " ".join(re.sub("[();]", " ", data).split()) if _FOAM_MARKS.fullmatch(data) else line


def is_yaml(top: Sequence[str]) -> bool:
    """Titles may be written as keys too, but then rows of numbers follow."""
    lines = [line for line in top if line.strip() and not line.lstrip().startswith(("#", "---"))]
    entries = sum(_YAML_ENTRY.match(line) is not None for line in lines)
    return entries > max(0.8 * len(lines), 2) and not any(map(_NUMBERS_FIRST.match, lines))
