"""A workbook that holds each text once, as Excel writes them and openpyxl does not."""

from xml.sax.saxutils import escape

from bridge.exports.archive import archive

SCHEMAS = "http://schemas.openxmlformats.org"
MAIN = f'xmlns="{SCHEMAS}/spreadsheetml/2006/main"'
LINKS = f"{SCHEMAS}/officeDocument/2006/relationships"
KIND = "application/vnd.openxmlformats-officedocument.spreadsheetml"


def with_shared_texts(rows):
    numbers = {}
    body = "".join(
        "<row>"
        + "".join(f'<c t="s"><v>{numbers.setdefault(cell, len(numbers))}</v></c>' for cell in row)
        + "</row>"
        for row in rows
    )
    texts = "".join(f'<si><t xml:space="preserve">{escape(text)}</t></si>' for text in numbers)
    parts = {
        "[Content_Types].xml": f"""<Types xmlns="{SCHEMAS}/package/2006/content-types">
            <Override PartName="/xl/workbook.xml" ContentType="{KIND}.sheet.main+xml"/>
            <Override PartName="/xl/sharedStrings.xml" ContentType="{KIND}.sharedStrings+xml"/>
            </Types>""",
        "xl/workbook.xml": f"""<workbook {MAIN} xmlns:r="{LINKS}">
            <sheets><sheet name="Patch" sheetId="1" r:id="one"/></sheets></workbook>""",
        "xl/_rels/workbook.xml.rels": f"""<Relationships
            xmlns="{SCHEMAS}/package/2006/relationships">
            <Relationship Id="one" Type="{LINKS}/worksheet" Target="one.xml"/></Relationships>""",
        "xl/one.xml": f"<worksheet {MAIN}><sheetData>{body}</sheetData></worksheet>",
        "xl/sharedStrings.xml": f"<sst {MAIN}>{texts}</sst>",
    }
    return archive({name: text.encode() for name, text in parts.items()})
