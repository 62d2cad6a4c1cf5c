"""The routes that read and change the rig's files. All need the right to edit."""

import asyncio
from collections.abc import Awaitable, Callable, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from functools import partial
from typing import TypeVar

from aiohttp import web

from bridge.dashboard.access import Access, Refusal
from bridge.dashboard.replies import attachment, table_in
from bridge.dashboard.views import form, setup
from bridge.dashboard.views.types import EditAnswer, Remark
from bridge.dashboard.views.versions import VersionList
from bridge.editing import edits
from bridge.editing.backup import LARGEST_ARCHIVE, everything
from bridge.editing.backup_recordings import unpacking
from bridge.editing.checking import Outcome
from bridge.editing.current_files import CurrentFiles
from bridge.editing.editor import Editor, SaveOptions, WriteRecordings
from bridge.editing.form_change import FormChange, PowerOn, StageLook, StageShow
from bridge.editing.unused_recordings import delete_unused
from bridge.engine.engine import Engine
from bridge.exports.archive import archive
from bridge.features.faders.service import PageFaders
from bridge.features.looks.capture import look_of
from bridge.features.overrides.service import overrides_of
from bridge.features.recording.service import Recording
from bridge.features.trims.trial import gives_more_light, trim_for, try_trim
from bridge.mistakes import Mistake, MistakeText
from bridge.rig.rig import Rig
from bridge.schema import Json, Raw, Table, TrimTable
from bridge.store.files import LARGEST_RIG, LARGEST_SHEET

T = TypeVar("T")
Handler = Callable[[web.Request], Awaitable[web.Response]]
STATUSES = {
    Outcome.ACCEPTED: 200,
    Outcome.MISTAKEN: 400,
    Outcome.FORBIDDEN: 403,
    Outcome.UNCONFIRMED: 409,
    Outcome.STALE: 412,
    Outcome.UNWRITABLE: 500,
}
ASK = "This loosens a current limit. To go ahead, send it again with ?confirm=true."


class EditRoutes:
    def __init__(self, engine: Engine, access: Access) -> None:
        self._engine = engine
        self._access = access
        self._editor = Editor(engine)
        self._version_list = VersionList(self._editor.versions)
        self._turn = asyncio.Lock()

    def routes(self) -> list[web.RouteDef]:
        version = r"/api/rig/versions/{number:[0-9]{1,9}}"
        handlers: list[tuple[str, str, Handler]] = [
            ("GET", "/api/rig/file", self._get_text),
            ("PUT", "/api/rig/file", self._put_text),
            ("PUT", "/api/rig/sheet", self._put_sheet),
            ("DELETE", "/api/rig/sheet", self._remove_sheet),
            ("POST", "/api/rig/power-on", self._set_power_on),
            ("POST", "/api/rig/look", self._save_look),
            ("POST", "/api/record", self._record),
            ("DELETE", "/api/record", self._stop_recording),
            ("DELETE", "/api/recordings/{name}", self._delete_recording),
            ("POST", "/api/rig/trim", self._save_trim),
            ("POST", "/api/trim", self._try_trim),
            ("DELETE", "/api/trim", self._end_trial),
            ("GET", "/api/rig/download", self._download),
            ("PUT", "/api/rig/restore", self._restore),
            ("GET", "/api/rig/versions", self._versions),
            ("GET", version, self._get_version),
            ("POST", version, self._go_back),
            ("GET", "/page/tables", self._tables),
            ("GET", "/page/tag", self._tag),
            ("GET", "/page/versions", self._history),
            ("POST", "/page/hand-edits", self._run_hand_edits),
            ("GET", "/page/form", self._form),
            ("POST", "/page/form", self._change),
        ]
        return [
            web.route(method, path, self._guarded(handler)) for method, path, handler in handlers
        ]

    def _guarded(self, handler: Handler) -> Handler:
        async def guarded(request: web.Request) -> web.Response:
            self._access.demand_editing(request.headers)
            most_bytes = LARGEST_ARCHIVE if handler == self._restore else LARGEST_SHEET
            return await handler(request.clone(client_max_size=most_bytes + 1))

        return guarded

    async def _get_text(self, request: web.Request) -> web.Response:
        stored = (await self._in_turn(self._editor.current)).stored
        return web.Response(text=stored.text, headers={"ETag": stored.tag})

    async def _put_text(self, request: web.Request) -> web.Response:
        if "If-Match" not in request.headers:
            raise Refusal(428, "Send If-Match, with the ETag that came with the text.")
        return await self._offer(request, edits.NewText(await _body(request, LARGEST_RIG)))

    async def _put_sheet(self, request: web.Request) -> web.Response:
        return await self._offer(request, edits.NewSheet(await _body(request, LARGEST_SHEET)))

    async def _remove_sheet(self, request: web.Request) -> web.Response:
        return await self._offer(request, edits.NoSheet())

    async def _set_power_on(self, request: web.Request) -> web.Response:
        return await self._offer(request, edits.NewPowerOn(await table_in(request, PowerOn)))

    async def _run_hand_edits(self, request: web.Request) -> web.Response:
        await table_in(request, Table)
        return await self._offer(request, edits.HandEdits())

    async def _restore(self, request: web.Request) -> web.Response:
        data = await _body(request, LARGEST_ARCHIVE)
        write_recordings = partial(unpacking, data, self._editor.path)
        return await self._offer(request, edits.Restoring(data), write_recordings=write_recordings)

    async def _record(self, request: web.Request) -> web.Response:
        show, recording = await table_in(request, StageShow), self._engine.service(Recording)
        recording.check_ready()

        def write_recordings(files: Mapping[str, str]) -> AbstractContextManager[None]:
            return recording.starting(show.own_name, next(iter(files)), show.seconds)

        return await self._offer(
            request, edits.NewRecording(show), write_recordings=write_recordings
        )

    async def _stop_recording(self, request: web.Request) -> web.Response:
        if recorder := self._engine.service(Recording).latest:
            await asyncio.to_thread(recorder.stop)
        return web.json_response({"ok": True, "recording": self._engine.service(Recording).state()})

    async def _delete_recording(self, request: web.Request) -> web.Response:
        name = request.match_info["name"]
        await self._in_turn(lambda: delete_unused(name, self._editor.current(), self._engine))
        return web.json_response({"ok": True})

    async def _save_look(self, request: web.Request) -> web.Response:
        look = await table_in(request, StageLook)
        return await self._offer(request, edits.NewLook(look, await self._in_turn(self._stage)))

    def _stage(self) -> Raw:
        engine = self._engine
        if overrides_of(engine).pattern:
            raise Mistake(
                "a test pattern cannot be saved as a look", "end the pattern, and pick colours"
            )
        frames = {name: universe.output for name, universe in engine.hub.universes.items()}
        tints = {key: held.tint for key, held in engine.service(PageFaders).tints.held.items()}
        return look_of(engine.rig.blocks, frames, tints)

    async def _save_trim(self, request: web.Request) -> web.Response:
        return await self._offer(request, edits.NewTrim(await table_in(request, TrimTable)))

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
        return _refused(Outcome.UNCONFIRMED, ["This gives more light than the saved trims do."])

    async def _end_trial(self, request: web.Request) -> web.Response:
        engine = self._engine
        await asyncio.wrap_future(engine.background.submit(lambda: try_trim(engine, None)))
        return web.json_response({"ok": True})

    async def _change(self, request: web.Request) -> web.Response:
        change = await table_in(request, FormChange)
        drawings = partial(form.drawings, change)
        return await self._offer(request, edits.FilledForm(change), drawings)

    async def _versions(self, request: web.Request) -> web.Response:
        rig = self._engine.rig
        earlier = self._editor.versions.earlier_than(None if rig.stand_in else rig.files)
        return web.json_response({"versions": [version._asdict() for version in earlier]})

    async def _get_version(self, request: web.Request) -> web.Response:
        edit = self._going_back(request)
        return web.Response(
            text=await self._in_turn(lambda: edit.edited_files(self._editor.current()).text)
        )

    async def _go_back(self, request: web.Request) -> web.Response:
        await table_in(request, Table)
        return await self._offer(request, self._going_back(request))

    def _going_back(self, request: web.Request) -> edits.GoingBack:
        number = int(request.match_info["number"])
        return edits.GoingBack(number, self._editor.versions.read(number))

    async def _download(self, request: web.Request) -> web.Response:
        warnings: list[str] = []
        packed = await self._in_turn(lambda: archive(everything(self._engine.rig, warnings)))
        return attachment(f"{self._editor.path.stem}.zip", packed, warnings)

    async def _tag(self, request: web.Request) -> web.Response:
        return await self._reading(lambda *_: {})

    async def _tables(self, request: web.Request) -> web.Response:
        search, versions = request.query.get("search", ""), self._editor.versions
        return await self._reading(partial(setup.listing, search=search, versions=versions))

    async def _history(self, request: web.Request) -> web.Response:
        return await self._reading(self._version_list.view)

    async def _form(self, request: web.Request) -> web.Response:
        kind, name = request.query.get("kind", ""), request.query.get("name")
        return await self._reading(partial(form.form, kind=kind, name=name))

    async def _reading(
        self, view: Callable[[CurrentFiles, Rig], Mapping[str, object]]
    ) -> web.Response:
        def read() -> web.Response:
            current = self._editor.current()
            return web.json_response(
                view(current, self._engine.rig), headers={"ETag": current.stored.tag}
            )

        return await self._in_turn(read)

    async def _in_turn(self, task: Callable[[], T]) -> T:
        """On the background thread, where no save is half done."""
        async with self._turn:
            return await asyncio.wrap_future(self._engine.background.submit(task))

    async def _offer(
        self,
        request: web.Request,
        edit: edits.Edit,
        describe: Callable[[Rig], Json] | None = None,
        write_recordings: WriteRecordings = nullcontext,
    ) -> web.Response:
        tags = [
            tag.strip().removeprefix("W/")
            for tag in request.headers.get("If-Match", "*").split(",")
        ]
        only_check, confirm = (request.query.get(key) == "true" for key in ("check", "confirm"))
        options = SaveOptions(
            None if tags == ["*"] else tags, only_check, confirm, describe, write_recordings
        )
        result = await self._in_turn(partial(self._editor.offer, edit, options))
        if result.outcome is not Outcome.ACCEPTED:
            return _refused(result.outcome, result.lines)
        answer = EditAnswer(
            ok=True,
            warnings=_told(result.lines),
            effects=list(result.effects),
            to_confirm=list(result.to_confirm),
        )
        return web.json_response(
            {**answer, **result.description}, headers={"ETag": result.files.tag}
        )


def _refused(outcome: Outcome, lines: Sequence[str]) -> web.Response:
    text = "\n".join([*lines, ASK] if outcome is Outcome.UNCONFIRMED else lines)
    return web.json_response({"error": text, "mistakes": _told(lines)}, status=STATUSES[outcome])


async def _body(request: web.Request, most_bytes: int) -> bytes:
    if (request.content_length or 0) > most_bytes:
        raise Refusal(413, f"The file is over the limit of {most_bytes >> 20} MiB.")
    return await request.read()


def _told(lines: Sequence[str]) -> list[Remark]:
    return [
        {"text": line, "at": line.path, "advice": line.advice}
        if isinstance(line, MistakeText)
        else {"text": line, "at": "", "advice": line}
        for line in lines
    ]
