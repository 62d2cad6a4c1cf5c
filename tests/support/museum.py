"""Two fixtures in two zones, with grey looks, so that one number tells each fixture's light."""

from urllib.error import HTTPError

import pytest

LOOKS = {"low": 40, "mid": 120, "high": 200}


def start_museum(stage, universe=(), **tables):
    """`universe` has more keys for the fixtures' universe."""
    stage.tables["universes"]["a"] |= dict(universe)
    steps = [{"look": "low", "hold": 2}, {"look": "high", "hold": 2}]
    stage.tables |= {
        "zones": {"facade": {"blocks": ["Left"]}, "exhibit": {"blocks": ["Right"]}},
        "looks": {name: {"Left": level, "Right": level} for name, level in LOOKS.items()},
        "shows": {"loop": {"steps": steps}, "once": {"steps": steps, "loop": False}},
    }
    stage.tables |= tables
    stage.start()


def greys(stage):
    light = stage.light()
    assert len(set(light[:6])) == len(set(light[6:])) == 1, light
    return light[0], light[6]


def recall(stage, look, zone=None):
    stage.api("look", look=look, zone=zone, fade_seconds=0)


def refusal(call, *arguments, **keys):
    with pytest.raises(HTTPError) as refused:
        call(*arguments, **keys)
    with refused.value as answer:
        assert answer.code == 400
        return answer.read().decode().replace('\\"', '"')


def reason(stage, fixture):
    return stage.bridge.http(f"page/state?view=fixture&name={fixture}")["view"]["reason"]


def events(stage, kind):
    return [own["text"] for own in stage.bridge.http("api/events")["events"] if own["kind"] == kind]
