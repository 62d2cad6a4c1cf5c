"""An integrator sets up a zone and a trigger on a phone, and then uses them."""

from tests.support.offline import one_bus
from tests.support.waiting import until

BLOCKS = (
    f'name = "{name}"\nto = "leds.out[{at}]"\nchannel = {at + 1}'
    for at, name in enumerate(["Box 1", "Wall"])
)
RIG = one_bus('type = "thl3502"', *BLOCKS) + '[looks.warm]\n"Box 1" = 200\nWall = 200\n'


def save(page, bridge, kind, **fields):
    page.open(bridge, f"form?kind={kind}")
    for key, text in fields.items():
        page.type(f'[id="field-{key}"]', text)
    page.click("#save")
    page.reads("#notice", "Saved")


def shows(bridge, *levels):
    def light():
        return [round(own / 256) for own in bridge.api("status")["buses"][0]["light"][:2]]

    until(lambda: light() == list(levels), light)


def test_from_the_forms_to_the_light(bench, phone):
    bridge = bench.run_editable(RIG)
    desk = {"master.universe": "b", "master.channel": "7"}
    save(phone, bridge, "zones", name="exhibit", blocks="Box 1", **desk)
    save(phone, bridge, "trigger", osc="/door", master="25", zone="exhibit")
    assert bridge.tables()["trigger"] == [{"osc": "/door", "master": 25, "zone": "exhibit"}]

    phone.open(bridge)
    phone.choose("#zone", "In exhibit")
    phone.click("button.look")
    shows(bridge, 200, 0)
    phone.find('button.look[aria-pressed="true"]')
    phone.choose("#zone", "In the whole rig")
    phone.reads("button.look", "in exhibit")
    phone.reads("#triggers", "It has not fired since the start")
    phone.click("#triggers button")
    shows(bridge, 50, 0)
    phone.reads("#triggers", "It last fired")
    phone.reads("#dimmed", "exhibit 25 %")

    phone.slide('[aria-label="Master of exhibit"]', 50)
    phone.reads("#overridden", "Overriding: the master of exhibit")
    with bridge.streaming(2, [255] * 7):
        shows(bridge, 100, 0)
        phone.click("#release")
        shows(bridge, 200, 0)
        until(lambda: not phone.count("#dimmed"))
    assert phone.script("return document.documentElement.scrollWidth <= innerWidth")


def test_a_fixtures_page_lists_its_osc_addresses(bench, phone):
    bridge = bench.run(RIG.replace("sacn = 1", "osc = 0"))
    phone.open(bridge, "fixture?name=leds.out[0]")
    phone.click("#osc summary")
    phone.reads("#osc", "/Box_1/dimmer takes one value.")
