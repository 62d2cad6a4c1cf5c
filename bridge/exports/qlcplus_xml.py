"""QLC+'s XML documents."""

from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

QLCPLUS_VERSION = "4.12.6"


def add(parent: Element, tag: str, text: object = None, **attributes: object) -> Element:
    child = SubElement(parent, tag, {key: str(value) for key, value in attributes.items()})
    child.text = None if text is None else str(text)
    return child


def add_texts(parent: Element, **texts: object) -> None:
    for tag, text in texts.items():
        add(parent, tag, text)


def new_document(kind: str, **attributes: str) -> Element:
    root = Element(kind, {"xmlns": f"http://www.qlcplus.org/{kind}", **attributes})
    creator = add(root, "Creator")
    add_texts(creator, Name="Q Light Controller Plus", Version=QLCPLUS_VERSION, Author="chiplight")
    return root


def serialised(root: Element) -> bytes:
    """QLC+ tells its files apart by their DOCTYPE."""
    ElementTree.indent(root, " ")
    head = f'<?xml version="1.0" encoding="UTF-8"?>\n<!DOCTYPE {root.tag}>\n'
    return f"{head}{ElementTree.tostring(root, 'unicode')}\n".encode()
