"""The ZIP container of GDTF and MVR files."""

import io
import zipfile
from collections.abc import Mapping
from pathlib import Path

QUICKEST = 1  # of the levels of compression


def archive(files: Mapping[str, bytes | Path]) -> bytes:
    """Bytes get no date, so that one rig always gives the same export. A path may be large."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", strict_timestamps=False) as package:
        for name, data in files.items():
            if isinstance(data, Path):
                package.write(data, name, zipfile.ZIP_DEFLATED, QUICKEST)
            else:
                package.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()
