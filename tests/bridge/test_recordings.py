"""Shows that are played from files in OLA's format."""

import os
import threading
import tracemalloc

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support.offline import Network, one_bus, refusal, rig_from
from tests.support.shows import show_text
from tests.support.waiting import until
from universes.playback.ola_format import RecordedFrame, ShowFault, ShowReader, lines_of
from universes.playback.read_ahead import FRAMES_AHEAD

CHASE = show_text((1, [10]), 0, (2, [1, 2]), 500, (1, [20, 5]), 1500, (1, [30]), 1000)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "chase.ola"


def rig(path, keys=""):
    text = one_bus('type = "thl3502"', 'name = "Bar"\nto = "leds.out[0-5]"')
    return f'{text}[looks.work]\nBar = 77\n[shows.chase]\nfile = "{path}"\n{keys}\n'


@pytest.fixture
def play(path):
    nets = []

    def play(text, keys="", change=("", "")):
        if text is not None:
            path.write_text(text)
        nets.append(net := Network(rig(path, keys).replace(*change)))
        net.recall.ask("work", 0, net.now)
        net.wait(1)
        net.recall.ask("chase", 0, net.now)
        net.recall.tick(net.now)
        return net

    yield play
    for net in nets:
        net.recall.shows.play_only((), net.now)
    until(lambda: "show" not in [thread.name for thread in threading.enumerate()])


def after(net, *waits):
    """The fake clock would outrun the disk."""
    levels = []
    for seconds in waits:
        for playback in net.recall.shows.playing.values():
            reader = playback._reader
            until(lambda own=reader: not own.is_alive() or len(own.ahead) >= FRAMES_AHEAD // 2)
        net.wait(seconds)
        levels.append(net.levels(1)[0])
    return levels


def test_it_plays_in_time_holds_its_last_frame_and_loops(play):
    net = play(CHASE)
    assert after(net, 0.499, 0.002, 1.498, 0.002, 0.998, 0.002) == [10, 20, 20, 30, 30, 10]
    assert net.levels(3, "b") == [1, 2, 0]
    assert net.looks(2) == [[77, 77], [10, 0], [20, 5], [30, 0], [10, 0]]


def test_one_that_does_not_loop_gives_the_stage_back_after_its_last_wait(play):
    net = play(CHASE, "loop = false")
    assert after(net, 2.99, 0.02) == [30, 77]


def test_a_universe_that_is_first_heard_a_little_later_does_not_blink(play):
    net = play(show_text((2, [1]), 20, (1, [10]), 1000))
    after(net, 0.5)
    assert net.looks() == [[77], [10]]


def test_a_single_frame_is_a_look(play):
    assert after(play(show_text((1, [10]))), 5) == [10]


def test_universes_are_numbered_from_1_whatever_the_protocol(play):
    assert after(play(CHASE, change=("sacn = 1", "artnet = 0")), 0.1) == [10]


def test_it_does_not_drift(play):
    net = play(show_text((1, [10]), 333, (1, [20]), 334))
    assert after(net, *[66.7] * 4, 0.332, 0.002)[-2:] == [10, 20]


def test_a_reload_does_not_restart_it_unless_the_file_is_another(play, path):
    net = play(CHASE)
    after(net, 1)
    net.configure(rig(path).replace("77", "78"))
    assert after(net, 0.1, 1) == [20, 30]
    path.write_text(show_text((1, [99]), 500, (1, [98]), 500))
    net.configure(rig(path))
    assert after(net, 0.1, 0.5) == [99, 98]


def test_a_long_one_is_not_held_in_memory(play, path):
    frame = "".join(f"{universe} 1\n0\n" for universe in range(2, 11)) + "1 7\n25\n"
    path.write_text("OLA Show\n" + frame * 40 * 3600)
    tracemalloc.start()
    net = play(None)
    assert after(net, 1, 1) == [7, 7]
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < path.stat().st_size / 3


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", 'line 1: a show must begin with "OLA Show"'),
        ("OLA Show\n", "line 1: the show has no frame"),
        ("OLA Show\n1 1\n5\n1 256\n", "line 4: a level is not a whole number from 0 to 255"),
        ("OLA Show\n1 1\n1 2\n", "line 3: this is not a wait in whole milliseconds"),
        ("OLA Show\n1 1\n-5\n1 2\n", "line 3: this is not a wait in whole milliseconds"),
        ("OLA Show\n1 1\n\n5\n5\n1 2\n", "line 5: this is not a frame, such as 1 255,0,0"),
        ("OLA Show\n1 " + "1," * 513 + "\n", "line 2: the frame has over 512 levels"),
        ("OLA Show\n" + "1" * 10**6, "line 2: the line has over 4096 characters"),
    ],
    ids=range(8),
)
def test_a_damaged_file_is_a_warning_that_names_its_line(path, text, words):
    path.write_text(text)
    (warning,) = rig_from(rig(path)).warnings
    assert f"shows.chase.file: chase.ola, {words}." in warning


def test_a_file_that_is_missing_or_would_never_answer_or_is_for_another_rig(path):
    assert "cannot be read (No such file or directory)" in rig_from(rig(path)).warnings[0]
    os.mkfifo(path)
    assert "cannot be read (it is not a plain file)" in rig_from(rig(path)).warnings[0]
    path.unlink()
    path.write_text(show_text((0, [1])))
    assert "universe 0, and in a recording this rig has 1 and 2" in rig_from(rig(path)).warnings[0]


def test_damage_far_in_is_named_by_check_and_as_it_plays(play, path, cli, caplog):
    net = play(show_text(*[(1, [10]), 1] * 500, (1, [20]), 500) + "1 x\n1\n1 30\n")
    assert after(net, 0.9, 0.2) == [20, 10]
    fault = "chase.ola, line 1004: a level is not a whole number from 0 to 255"
    assert (net.recall.shows.faults, caplog.messages) == ({"chase": fault}, [fault])
    path.with_name("rig.toml").write_text(rig(path))
    result = cli("check", "rig.toml")
    assert (result.exit_code, fault in result.stderr) == (0, True)
    assert "chase  chase.ola (damaged)  1 s  loops" in result.stdout


def levels_seen(net, level):
    """All that shows until that level does, while the fake clock nearly stands still."""
    seen = []

    def is_shown():
        net.wait(0.005)
        seen.append(net.levels(1)[0])
        return seen[-1] == level and not net.recall.shows.faults

    until(is_shown, lambda: seen)
    return list(dict.fromkeys(seen))


def test_a_missing_file_plays_by_itself_once_it_is_there(play, path):
    net = play(None)
    until(lambda: (net.wait(0.001), net.recall.shows.faults)[1])
    assert net.levels(1) == [0]
    path.write_text(show_text((1, [20]), 100_000, (1, [30]), 1000))
    assert levels_seen(net, 20) in ([20], [0, 20])


def test_a_loop_whose_file_was_away_goes_on_where_it_would_be(play, path):
    frames = [(1, [10]), 1] * 5000 + [(1, [20]), 5000]
    net = play(show_text(*frames))
    assert after(net, 1) == [10]
    away = path.rename(path.with_name("away"))
    net.wait(11)
    until(lambda: (net.wait(0.001), net.recall.shows.faults)[1])
    net.wait(3)
    away.rename(path)
    levels_seen(net, 20)
    assert 15 < net.now - 1001 < 20


def test_after_a_pause_it_jumps_to_where_it_should_be(play):
    frames = [own for at in range(40_000) for own in ((1, [at % 100]), 1)]
    net = play(show_text(*frames, (1, [222]), 100_000))
    (before,) = after(net, 0.05)
    net.now += 45
    assert levels_seen(net, 222) in ([222], [before, 222])


@pytest.mark.parametrize(("rule", "tail"), [("zero", 0), ("hold", 6)])
@pytest.mark.parametrize("pause", [0, 3000])
def test_short_and_empty_frames_are_as_a_live_sources(play, rule, tail, pause):
    text = "OLA Show\n1 5,6\n100\n1 7\n100\n1 \n9800\n"
    net = play(text, change=("sacn = 1", f'sacn = 1\nshort_frames = "{rule}"'))
    after(net, 0.05)
    net.now += 1 + 100 * pause
    levels_seen(net, 7)
    assert net.levels(2) == [7, tail]


@pytest.mark.parametrize(
    ("inputs", "numbers", "keys", "level"),
    [
        ("ola = 0", [0], "", 10),
        ("ola = 0", [1], "", 11),  # as release 3 recorded it
        ("ola = 0", [1, 0], "", 10),
        ("sacn = 1\nola = 9", [9], "", 19),
        ("sacn = 1\nola = 2", [2], "", 0),  # that number is the other universe's
        ("sacn = 1", [1, 7], 'universes = { 7 = "A" }', 17),
        ("sacn = 1", [1], 'universes = { 1 = "b" }', 0),
    ],
)
def test_which_universe_a_file_lights(play, path, cli, inputs, numbers, keys, level):
    frames = (own for number in numbers for own in ((number, [10 + number]), 0))
    net = play(show_text(*frames), keys, ("sacn = 1", inputs))
    assert after(net, 0.5) == [level]
    path.with_name("rig.toml").write_text(net.rig.text)
    assert (f'universe {level - 10} lights "a"' in cli("check", "rig.toml").stdout) == bool(level)


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ('{ a = "0" }', "Write the file's number first"),
        ("{ a = 0 }", "Write the file's number first"),
        ('{ 0 = "c" }', 'there is no universe "c"'),
        ('{ 0 = "a", 1 = "a" }', '"a" has two numbers'),
    ],
)
def test_mistakes_in_a_shows_universes(path, table, words):
    assert words in refusal(rig(path, f"universes = {table}"))


@pytest.mark.parametrize(
    "saved",
    [
        CHASE.replace("\n", "\r\n").encode("utf-8-sig"),
        CHASE.replace("\n", "\r").encode("utf-16"),
        CHASE.replace("\n", " \n\n").replace("1 10", "1\t10,").encode(),
        CHASE.rstrip().encode(),
        CHASE.encode() + bytes(10_000),
    ],
    ids=range(5),
)
def test_a_file_as_an_editor_or_a_power_cut_leaves_it(path, saved):
    path.write_bytes(saved)
    reader = ShowReader(path)
    assert [tuple(frame) for frame in reader.frames()] == [
        (0, 1, b"\x0a"),
        (0, 2, b"\1\2"),
        (500, 1, b"\x14\5"),
        (2000, 1, b"\x1e"),
    ]
    assert reader.ms == 3000


def test_a_recording_that_is_cut_anywhere_gives_only_whole_frames(path):
    first = show_text((1, [100, 200, 250]))
    text = first + "25\n1 101,201,251\n25\n1 102,202,252\n"
    for end in range(len(first), len(text)):
        path.write_text(text[:end])
        # A cut within the very last level looks like a file that was saved with no line end.
        levels = [[*frame.levels[:2], len(frame.levels)] for frame in ShowReader(path).frames()]
        assert levels == [[100 + at, 200 + at, 3] for at in range(len(levels))]
        assert len(levels) >= text[:end].count("\n") // 2


@given(st.lists(st.tuples(st.integers(0, 5000), st.integers(0, 70_000), st.binary(min_size=1))))
def test_what_is_written_is_read_back(tmp_path_factory, items):
    frames, path = [RecordedFrame(0, 1, b"\0")], tmp_path_factory.getbasetemp() / "written.ola"
    text = lines_of(frames[0], None)
    for wait, universe, levels in items:
        frames.append(RecordedFrame(frames[-1].ms + wait, universe, levels[:512]))
        text += lines_of(frames[-1], frames[-2].ms)
    path.write_text(text)
    assert list(ShowReader(path).frames()) == frames


@given(st.text("0123456789, \n-x\0\u0663"))
def test_any_text_is_frames_or_a_fault(tmp_path_factory, text):
    (path := tmp_path_factory.getbasetemp() / "any.ola").write_text(f"OLA Show\n{text}")
    try:
        assert all(len(frame.levels) <= 512 for frame in ShowReader(path).frames())
    except ShowFault as fault:
        assert str(fault).startswith("any.ola, line ")
