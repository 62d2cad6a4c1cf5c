"""What chips say of their own health."""

from collections.abc import Sequence
from enum import Enum
from typing import NamedTuple


class Verdict(Enum):
    OK = "ok"
    FAULT = "FAULT"
    UNKNOWN = "cannot know"


class Finding(NamedTuple):
    subject: str
    verdict: Verdict
    detail: str
    is_silence: bool = False  # of a chip that could have answered
    is_answer: bool = False  # that a line with nothing on it would not give

    def beside_an_answer(self) -> "Finding":
        """As it stands once any chip has proved that the way back to the board works."""
        if not self.is_silence:
            return self
        detail = (
            f"{self.detail}, though SDO works. Check its supply, its address pins and its wires"
        )
        return Finding(self.subject, Verdict.FAULT, detail)

    def of_outputs(self, judged: Sequence[bool]) -> "Finding":
        """A clean bill of health says how many outputs it covers, unless that is all."""
        if self.verdict is not Verdict.OK or all(judged):
            return self
        scope = f"{sum(judged)} of {len(judged)} outputs are patched, and only those are judged"
        return self._replace(detail=f"{self.detail} ({scope})")


NO_READ_LINE = "the bus has no read line, so the chips cannot answer. Wire SDO, and set `read`"


def with_silences_judged(findings: Sequence[Finding]) -> list[Finding]:
    if any(finding.is_answer for finding in findings):
        return [finding.beside_an_answer() for finding in findings]
    detail = "no chip answers. SDO may not be wired, or the chips lack their supply or their signal"
    is_silent = any(finding.is_silence for finding in findings)
    return [*findings, *[Finding("SDO", Verdict.FAULT, detail)] * is_silent]
