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

    def of_outputs(self, judged: Sequence[bool]) -> "Finding":
        """A clean bill of health says how many outputs it covers, unless that is all."""
        if self.verdict is not Verdict.OK or all(judged):
            return self
        scope = f"{sum(judged)} of {len(judged)} outputs are patched, and only those are judged"
        return self._replace(detail=f"{self.detail} ({scope})")
