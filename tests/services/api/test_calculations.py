from aforo.calculations import calculate
from aforo.calculations.catalogue import CALCULATIONS
from tests.support.client import forecast


def test_each_listed_example_gets_the_librarys_answer(api):
    first = api.read("/v1/calculations?limit=10")
    rest = api.read(first["next"])
    listed = {item["name"]: item for item in first["items"] + rest["items"]}
    assert (list(listed), rest["next"]) == (sorted(CALCULATIONS), None)
    assert listed["steady_well"]["units"]["points.distance"] == "m"
    for name, item in listed.items():
        assert api.ok("POST", item["href"], item["example"]) == calculate(name, **item["example"])


def test_bad_input_is_refused_by_field(api):
    wrong_unit = api.post("/v1/calculations/logan", {"rate": "5 m", "drawdown": 4})
    unsolvable = api.post("/v1/calculations/darcy", {"rate": 1})
    assert (wrong_unit.status_code, list(wrong_unit.json()["errors"])) == (422, ["rate"])
    assert (unsolvable.status_code, list(unsolvable.json()["errors"])) == (422, ["conductivity"])
    assert api.post("/v1/calculations/nothing", {}).status_code == 404


def test_an_answer_that_does_not_exist_is_a_422_that_says_so(api):
    bare = {"name": "new", "x": 30, "y": 0, "schedule": [{"start": 0, "rate": 500}]}
    for changes, words in (({"wells": [bare]}, "radius"), ({"times": ["steady"]}, "steady state")):
        reply = api.post("/v1/forecasts", forecast(**changes))
        assert reply.status_code == 422 and words in reply.json()["detail"]
