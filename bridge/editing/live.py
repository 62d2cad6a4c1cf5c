"""What an edit makes of the addresses, names and modes that were set live. A newer value wins."""

from dataclasses import replace

from bridge.mistakes import quoted
from bridge.patch.block import Block
from bridge.rig.change import Change
from bridge.store.state import LiveSettings, State
from bridge.wording import listed

NOUNS = {"channel": "channel", "label": "name", "mode": "mode"}


def in_words(settings: LiveSettings) -> str:
    given = settings.model_dump(exclude_none=True)
    return listed([f"the {NOUNS[key]} {quoted(value)}" for key, value in given.items()])


def carried(change: Change, reset_row: int | None) -> tuple[State, list[str]]:
    """The new state, and a note for each block that loses a setting.

    The blocks in `reset_row` lose them all.
    """
    old, new = change.old.state, change.new.state
    fixtures = dict(new.fixtures)
    strays = dict(new.strays)
    notes = []
    stored = [(was, now) for was, now in change.written_blocks.items() if was.key in old.fixtures]
    for was, _ in stored:
        strays.pop(was.key, None)
        fixtures.pop(was.key, None)
    for was, now in stored:
        settings = old.of(was).model_dump(exclude_none=True)
        outdated = NOUNS.keys() if now.entry.row == reset_row else _rewritten(was, now)
        if dropped := {key: settings.pop(key) for key in settings.keys() & outdated}:
            words = in_words(LiveSettings(**dropped))
            notes.append(f"{quoted(was.name)} gives up {words}, which had been set live.")
        fixtures[now.key] = LiveSettings(**settings)
    fixtures = {key: own for key, own in fixtures.items() if own != LiveSettings()}
    return replace(new, fixtures=fixtures, strays=strays), notes


def _rewritten(was: Block, now: Block) -> set[str]:
    before, after = was.entry.table, now.entry.table
    changes = {
        "channel": (before.channel, before.step) != (after.channel, after.step),
        "label": was.own_name != now.own_name,
        "mode": was.entry.own_mode != now.entry.own_mode and after.mode is not None,
    }
    return {key for key, has_changed in changes.items() if has_changed}
