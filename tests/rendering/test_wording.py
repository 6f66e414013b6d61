import ast
from pathlib import Path
from string import Formatter

import pytest

import aforo
from aforo.hydraulics import MODELS
from aforo.rendering.notices import warnings_of
from aforo.rendering.wording import Wording, words_of
from aforo.schemas.fits import METHODS, PARAMETER_FIELDS


def places(text):
    return {part[1] for part in Formatter().parse(text) if part[1]}


def test_spanish_has_every_english_text_with_the_same_places():
    for table, texts in words_of("en").items():
        spanish = {key: places(text) for key, text in words_of("es")[table].items()}
        assert spanish == {key: places(text) for key, text in texts.items()}


def test_every_method_and_parameter_has_words():
    words, methods = words_of("en"), set(METHODS) - {"auto"}
    assert all(
        methods <= words[table].keys() for table in ("methods", "descriptions", "assumptions")
    )
    declared = {one.name for model in MODELS.values() for one in model.parameters}
    assert declared | PARAMETER_FIELDS.keys() <= words["parameters"].keys()


def test_every_warning_of_an_analysis_has_its_spanish():
    library = Path(aforo.__file__).parent
    sources = [*library.glob("analyses/*.py"), *library.glob("interpretation/**/*.py")]
    codes = {
        node.args[0].value
        for source in sources
        for node in ast.walk(ast.parse(source.read_text("utf-8")))
        if isinstance(node, ast.Call)
        and ast.unparse(node.func) in ("Notice", "warn")
        and isinstance(node.args[0], ast.Constant)
    }
    assert codes == words_of("es")["warnings"].keys() - {"unknown"}, "Update words/es.toml."


def said(code, message, names=(), **wording):
    result = {"warnings": [{"code": code, "message": message}]}
    return warnings_of(result, names, Wording(**wording))[0][1]


def test_an_english_warning_is_converted_but_names_are_left_alone():
    message = "At 30 m well, 30 is drawn down 30 m by 5% with T = 100 m2/d. Try `theis`."
    assert said("any", message, ["30 m well", "30"], units="us") == (
        "At 30 m well, 30 is drawn down 98.4\xa0ft by 5% with T = 1076\xa0ft²/d. Try Theis (1935)."
    )


def test_a_spanish_warning_keeps_its_wells_parameters_and_figures():
    def spanish(code, message):
        return said(code, message, ["A", "B", "PW"], language="es")

    assert "(B, y 2 más)" in spanish("limit_exceeded", "Passed at B and 2 more. A yield helps.")
    assert "(Factor de piel (PW))" in spanish("at_bound", "The search for `skin:PW` ended.")
    emptied = "By 45 min the drawdown in PW has emptied 65.2 m3, yet only 21.6 m3 were pumped."
    assert "65,2\xa0m³ y bombeado 21,6\xa0m³" in spanish("casing_exceeds_pumped", emptied)
    assert "vaciado" not in spanish("casing_exceeds_pumped", "Only 21.6 m3 were pumped.")


@pytest.mark.parametrize(
    ("unit", "quantity", "label", "scale"),
    [
        ("m3/d", "", "gpm", 0.183453),
        ("m2/d", "specific_capacity", "gpm/ft", 0.0559164),
        ("d2/m5", "", "ft/gpm²", 97.4846),
        ("d/m2", "", "ft/gpm", 17.8838),
        ("1/m", "", "1/ft", 0.3048),
        ("m3", "", "gal", 264.172),
        ("m/(m3/d)^n", "", "m/(m³/d)ⁿ", 1),
    ],
)
def test_us_units(unit, quantity, label, scale):
    found = Wording(units="us").unit(unit, quantity)
    assert (found.label, found.scale) == (label, pytest.approx(scale, rel=1e-5))
