"""The routes that read and change the rig's files. All need the right to edit."""

import asyncio
from collections.abc import Awaitable, Callable, Sequence
from contextlib import suppress
from functools import partial

from aiohttp import web

from bridge.dashboard.access import Access, Refusal
from bridge.dashboard.replies import attachment, table_in
from bridge.dashboard.views import setup
from bridge.dashboard.views.universes import channel_map
from bridge.dashboard.views.wall import wall
from bridge.editing.changes import FormChange, StageLook, with_owners_keys
from bridge.editing.document import Document
from bridge.editing.editor import Decision, Editor, Proposal, Terms
from bridge.editing.files import SavedRig
from bridge.editing.trims import gives_more_light, save_trim, trim_for, try_trim
from bridge.engine.engine import Engine
from bridge.exports.archive import archive
from bridge.mistakes import Mistake, MistakeText, Place
from bridge.rig import load
from bridge.rig.looks import look_of
from bridge.rig.rig import Rig
from bridge.rig.sheets import sheet
from bridge.rig.text import read_data, text_of
from bridge.schema import Json, Table, TrimTable

Handler = Callable[[web.Request], Awaitable[web.Response]]
STATUSES = {
    Decision.ACCEPTED: 200,
    Decision.MISTAKEN: 400,
    Decision.FORBIDDEN: 403,
    Decision.UNCONFIRMED: 409,
    Decision.STALE: 412,
    Decision.UNWRITABLE: 500,
}
ASK = "This loosens a current limit. To go ahead, send it again with ?confirm=true."
LARGEST_FILE = 16 << 20


class EditRoutes:
    def __init__(self, engine: Engine, access: Access) -> None:
        self._engine, self._access, self._editor = engine, access, Editor(engine)
        self._files = self._editor.files
        self._turn = asyncio.Lock()

    def routes(self) -> list[web.RouteDef]:
        version = r"/api/rig/versions/{number:[0-9]{1,9}}"
        handlers: list[tuple[str, str, Handler]] = [
            ("GET", "/api/rig/file", self._get_text),
            ("PUT", "/api/rig/file", self._put_text),
            ("PUT", "/api/rig/sheet", self._put_sheet),
            ("POST", "/api/rig/look", self._save_look),
            ("POST", "/api/rig/trim", self._save_trim),
            ("POST", "/api/trim", self._try_trim),
            ("DELETE", "/api/trim", self._end_trial),
            ("GET", "/api/rig/download", self._download),
            ("GET", "/api/rig/versions", self._versions),
            ("GET", version, self._get_version),
            ("POST", version, self._go_back),
            ("GET", "/page/tables", self._tables),
            ("GET", "/page/form", self._form),
            ("POST", "/page/form", self._change),
        ]
        return [web.route(method, path, self._guarded(each)) for method, path, each in handlers]

    def _guarded(self, handler: Handler) -> Handler:
        async def guarded(request: web.Request) -> web.Response:
            self._access.demand_editing(request.headers)
            return await handler(request.clone(client_max_size=sheet.MOST_BYTES + 1))

        return guarded

    async def _get_text(self, request: web.Request) -> web.Response:
        stored = self._files.read()
        return web.Response(text=stored.text, headers={"ETag": stored.tag})

    async def _put_text(self, request: web.Request) -> web.Response:
        if "If-Match" not in request.headers:
            raise Refusal(428, "Send If-Match, with the ETag that came with the text.")
        try:
            proposal = Proposal(text_of(await _body(request, load.MOST_BYTES), load.MOST_BYTES))
        except Mistake as mistake:
            raise Refusal(400, f"The rig {mistake}.") from None
        return await self._offer(request, lambda _: proposal)

    async def _put_sheet(self, request: web.Request) -> web.Response:
        data = await _body(request, sheet.MOST_BYTES)

        def propose(stored: SavedRig) -> Proposal:
            document = self._document(stored)
            document.set((), "patch_file", self._files.upload_name(data))
            return Proposal(document.text, data, carries_looks=True)

        return await self._offer(request, propose)

    async def _save_look(self, request: web.Request) -> web.Response:
        look = await table_in(request, StageLook)

        def propose(stored: SavedRig) -> Proposal:
            engine = self._engine
            if engine.overrides.pattern:
                raise Mistake("a test pattern is not on the channels", "end it, and pick colours")
            frames = {name: each.output for name, each in engine.hub.universes.items()}
            tints = {key: each.tint for key, each in engine.tints.held.items()}
            look.apply(
                document := self._document(stored), look_of(engine.rig.blocks, frames, tints)
            )
            return Proposal(document.text)

        return await self._offer(request, propose)

    async def _save_trim(self, request: web.Request) -> web.Response:
        table = await table_in(request, TrimTable)

        def propose(stored: SavedRig) -> Proposal:
            save_trim(document := self._document(stored), self._engine.rig, table)
            return Proposal(document.text)

        return await self._offer(request, propose)

    async def _try_trim(self, request: web.Request) -> web.Response:
        table, engine = await table_in(request, TrimTable), self._engine

        def attempt() -> bool:
            trial = trim_for(engine.rig, table)
            if request.query.get("confirm") != "true" and gives_more_light(engine.rig, trial):
                return False
            try_trim(engine, trial)
            return True

        if await asyncio.wrap_future(engine.background.submit(attempt)):
            return web.json_response({"ok": True})
        return _refused(Decision.UNCONFIRMED, ["This gives more light than the saved trims do."])

    async def _end_trial(self, request: web.Request) -> web.Response:
        engine = self._engine
        await asyncio.wrap_future(engine.background.submit(lambda: try_trim(engine, None)))
        return web.json_response({"ok": True})

    async def _change(self, request: web.Request) -> web.Response:
        change = await table_in(request, FormChange)
        place: list[int] = []  # of the block that it changes

        def propose(stored: SavedRig) -> Proposal:
            change.apply(document := self._document(stored), Place(str(self._files.rig)))
            if change.kind == "patch" and change.values is not None:
                last = len(document.data["patch"]) - 1
                place.append(last if change.is_new else int(change.name or 0))
            return Proposal(document.text, carries_looks=change.kind in ("patch", "chips"))

        def maps(rig: Rig) -> Json:
            blocks = [block for block in rig.blocks if block.entry.row in place]
            if not blocks:
                return {}
            block = blocks[0]
            return {"maps": [channel_map(rig, block.universe, block.entry)], "wall": wall(block)}

        return await self._offer(request, propose, maps)

    async def _versions(self, request: web.Request) -> web.Response:
        return web.json_response({"versions": [each._asdict() for each in self._files.versions()]})

    async def _get_version(self, request: web.Request) -> web.Response:
        return web.Response(text=self._earlier(request, self._files.read()).text)

    async def _go_back(self, request: web.Request) -> web.Response:
        await table_in(request, Table)
        return await self._offer(request, partial(self._earlier, request))

    def _earlier(self, request: web.Request, present: SavedRig) -> Proposal:
        stored, upload = self._files.version(int(request.match_info["number"]))
        owners = Document(self._editor.owners_text(present))
        former = self._document(stored)
        text = with_owners_keys(former, owners)
        return Proposal(text, upload, former_sheet=former.data.get("patch_file"))

    async def _download(self, request: web.Request) -> web.Response:
        rig, files = self._engine.rig, {}
        for path in filter(None, (rig.path, rig.sheet, rig.state.path)):
            with suppress(Mistake):
                files[path.name] = read_data(path, LARGEST_FILE)
        return attachment(f"{rig.path.stem}.zip", await asyncio.to_thread(archive, files))

    async def _tables(self, request: web.Request) -> web.Response:
        return await self._reading(setup.listing, request.query.get("search", ""))

    async def _form(self, request: web.Request) -> web.Response:
        return await self._reading(setup.form, request.query.get("kind"), request.query.get("name"))

    async def _reading(self, view: Callable[..., Json], *arguments: str | None) -> web.Response:
        def read() -> web.Response:
            stored = self._files.read()
            answer = view(self._editor.tables(stored.text), self._engine.rig, *arguments)
            return web.json_response(answer, headers={"ETag": stored.tag})

        async with self._turn:
            return await asyncio.wrap_future(self._engine.background.submit(read))

    def _document(self, stored: SavedRig) -> Document:
        self._editor.tables(stored.text)  # for the words in which it refuses what is not TOML
        return Document(stored.text)

    async def _offer(
        self,
        request: web.Request,
        propose: Callable[[SavedRig], Proposal],
        describe: Callable[[Rig], Json] = lambda _: {},
    ) -> web.Response:
        tags = [
            each.strip().removeprefix("W/")
            for each in request.headers.get("If-Match", "*").split(",")
        ]
        only_check, confirm = (request.query.get(key) == "true" for key in ("check", "confirm"))
        terms = Terms(None if tags == ["*"] else tags, only_check, confirm, describe)
        async with self._turn:
            offer = partial(self._editor.offer, propose, terms)
            outcome = await asyncio.wrap_future(self._engine.background.submit(offer))
        if outcome.decision is not Decision.ACCEPTED:
            return _refused(outcome.decision, outcome.lines)
        answer = {"ok": True, "warnings": _told(outcome.lines), **outcome.description}
        return web.json_response(answer, headers={"ETag": outcome.tag})


def _refused(decision: Decision, lines: Sequence[str]) -> web.Response:
    text = "\n".join([*lines, ASK] if decision is Decision.UNCONFIRMED else lines)
    return web.json_response({"error": text, "mistakes": _told(lines)}, status=STATUSES[decision])


async def _body(request: web.Request, most_bytes: int) -> bytes:
    if (request.content_length or 0) > most_bytes:
        raise Refusal(413, f"It is over the limit of {most_bytes >> 20} MiB.")
    return await request.read()


def _told(lines: Sequence[str]) -> list[Json]:
    """`at` is the key, such as "chips.panel.count"; `advice` is what to show beside it."""
    return [
        {"text": each, "at": each.path, "advice": each.advice}
        if isinstance(each, MistakeText)
        else {"text": each, "at": "", "advice": each}
        for each in lines
    ]
