"""Sends large answers piece by piece, so that clients which do not read take little memory."""

from aiohttp import web

PIECE = 64 << 10
MOST_WAITING = 32 << 20  # bytes; beyond that, the oldest answers are broken off


class Sending:
    def __init__(self) -> None:
        self._waiting: dict[int, tuple[web.Request, bytes]] = {}  # the oldest first

    async def send(self, request: web.Request, answer: web.StreamResponse) -> web.StreamResponse:
        body = answer.body if isinstance(answer, web.Response) else None
        if not isinstance(body, bytes) or len(body) <= PIECE or request.method == "HEAD":
            return answer
        stream = web.StreamResponse(status=answer.status, headers=answer.headers)
        stream.content_length = len(body)
        self._make_room_for(body)
        self._waiting[id(request)] = request, body
        try:
            await stream.prepare(request)
            for start in range(0, len(body), PIECE):
                await stream.write(body[start : start + PIECE])
        finally:
            self._waiting.pop(id(request), None)
        return stream

    def _make_room_for(self, body: bytes) -> None:
        """A body that several share counts once."""
        while self._size_beside(body) > max(MOST_WAITING - len(body), 0):
            request, _ = self._waiting.pop(next(iter(self._waiting)))
            if request.transport:
                request.transport.abort()

    def _size_beside(self, body: bytes) -> int:
        sizes = {id(own): len(own) for _, own in self._waiting.values() if own is not body}
        return sum(sizes.values())
