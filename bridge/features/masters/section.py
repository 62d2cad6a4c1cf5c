"""The [master] table."""

from bridge.rig.desk_channels import DeskChannel, DeskChannelReader, MasterTable
from bridge.rig.section import Loading, Section


def _read(loading: Loading) -> DeskChannel | None:
    if (raw := loading.tables["master"]) is None:
        return None
    return DeskChannelReader(loading).master(raw, loading.file.lone_table("master"))


SECTION = MASTER = Section(
    key="master",
    model=MasterTable,
    most=1,
    is_list=True,
    is_single=True,
    noun="master channel",
    one="a master channel",
    title="Master channel",
    about="With a master channel, a desk dims the whole rig.",
    titled=lambda table: f"{table.get('universe', '')} {table.get('channel', '')}",
    first_values=lambda choices: {"universe": ["", *choices["universes"]][-1], "channel": "1"},
    read=_read,
)
