import os
from pathlib import Path

import pytest
from lxml import etree


def schema(name):
    folder = os.environ.get("CHIPLIGHT_SCHEMAS")
    if not folder:
        pytest.skip("needs CHIPLIGHT_SCHEMAS: a folder with gdtf.xsd and qlcplus-fixture.xsd")
    return etree.XMLSchema(etree.parse(Path(folder, name)))
