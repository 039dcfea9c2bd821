import ast
import pickle
import re

import pytest

from catalogue import Duty, InputError, OutOfRangeError
from catalogue.cli.session import spell, terminal
from catalogue.messages import Command, Hint, Parameter, joined, notes_of, say, without
from catalogue.web.wording import for_pages, for_programs
from tests.support import ROOT
from tests.ways_on import VALUES, commands

FRONT_ENDS = {"cli", "web"}
BELOW = [path for path in (ROOT / "catalogue").rglob("*.py") if not FRONT_ENDS & set(path.relative_to(ROOT).parts)]


def nodes(path):
    return list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))


def first_arguments(path, function):
    calls = [node for node in nodes(path) if isinstance(node, ast.Call) and getattr(node.func, "id", "") == function]
    return [call.args[0] for call in calls]


def test_each_front_end_spells_a_mention_in_its_own_way():
    message = say("Give `pitch_ratio` or `speed_m_s`, with `scale=ittc`. See `list()`.")
    assert message == "Give `pitch_ratio` or `speed_m_s`, with `scale='ittc'`. See `Catalogue.list`."
    assert spell(message) == "Give --pitch-ratio or --speed, with --scale ittc. See `propcat list`."
    assert for_programs(message) == "Give `pitch_ratio` or `speed`, with `scale=ittc`. See `/api/v1/propellers`."
    assert for_pages(message) == "Give “Pitch ratio” or “Speed”, with “Scale” set to “ship, ITTC 1978”. See “Browse”."


def test_users_text_is_never_taken_for_a_mention():
    message = say("No {} here.", "`pitch_ratio` --speed {}")
    assert (spell(message), message.parameters) == ("No `pitch_ratio` --speed {} here.", ())


def test_a_hint_is_left_out_where_it_cannot_be_followed():
    message = joined(" ", ["Outside.", Hint(say("Add `extrapolate=True`."))])
    assert (spell(message), for_pages(message)) == ("Outside. Add --extrapolate.", "Outside.")


def test_the_terminal_keeps_a_hint_for_the_command_that_has_its_flags(monkeypatch):
    monkeypatch.setattr(terminal, "at_hand", {"--series"})
    hints = [Hint(say("Give `series`.")), Hint(say("Use `curve()` with `like`.")), Hint(say("Give `like`."))]
    assert spell(joined(" ", hints)) == "Give --series. Use `propcat curve` with --like."
    assert spell(without(["like"], joined(" ", hints))) == "Give --series. Use `propcat curve` with --like."
    assert without(["like"], say("No.{}", Hint(say(" Give `like`.")))) == "No."


def test_a_refusal_carries_its_parameters_to_another_process_too(local):
    with pytest.raises(InputError) as caught:
        local.select(Duty(speed_m_s=5, thrust_kn=100))
    assert pickle.loads(pickle.dumps(caught.value)).parameters == ("rpm", "diameter_m", "max_diameter_m")


def test_notes_are_plain_text_in_python_and_keep_their_mentions_for_the_terminal(local):
    curve = local.curve("VP1304")
    assert {type(note) for note in curve.notes} == {str}
    assert "--variant" in spell(notes_of(curve.take(slice(1)))[0])


def test_a_refusal_offers_no_parameter_that_the_call_lacks(local):
    with pytest.raises(OutOfRangeError) as caught:
        local.operate("B4-55", Duty(speed_m_s=5, rpm=100, diameter_m=5), pitch_ratio=1.8)
    assert caught.value.parameters == ()


def test_nothing_below_the_front_ends_holds_a_flag_or_a_command_line():
    """But for the spelling of flags itself, and the command that a sheet prints."""
    others = [path for path in BELOW if path.name not in ("typed_options.py", "command_line.py")]
    texts = [(path.name, n.value) for path in others for n in nodes(path) if isinstance(n, ast.Constant)]
    found = [(name, text) for name, text in texts if re.search(r"--[a-z]|propcat [a-z]", str(text))]
    assert found == []


def test_every_template_is_a_literal_and_mentions_only_what_the_terminal_has():
    templates = [argument for path in BELOW for argument in first_arguments(path, "say")]
    assert [ast.unparse(template) for template in templates if not isinstance(template, ast.Constant)] == []
    mentions = {
        part for t in templates for part in say(re.sub(r"{.*?}", "", t.value)).parts if not isinstance(part, str)
    }
    named = [argument for path in BELOW for argument in first_arguments(path, "Parameter")]
    mentions |= {Parameter(name.value) for name in named if isinstance(name, ast.Constant)}
    flags = {flag for _, command in commands() for parameter in command.params for flag in parameter.opts}
    # Two that all commands share, and one of `try_test`, which is no command.
    flags |= {"--db", "--units", "--pick"}
    assert len(mentions) > 40
    assert {spell(Parameter(m.name)) for m in mentions if isinstance(m, Parameter)} <= flags
    assert {m.name for m in mentions if isinstance(m, Command)} <= {" ".join(path) for path, _ in commands()}
    valued = [spell(m).split() for m in mentions if isinstance(m, Parameter) and isinstance(m.value, str)]
    assert [(flag, value) for flag, value in valued if value not in VALUES.get(flag, [value])] == []
