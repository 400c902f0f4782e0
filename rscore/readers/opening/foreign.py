"""Formats that are recognised and not read. Each is refused by name, with the way to get a table from it."""

import io
import re
import zipfile
import zlib
from contextlib import suppress

from rscore.basics.errors import InputError
from rscore.readers.common.inputs import DataFile

_AS_CSV = "Save the table as CSV, with a row per replication"
_AS_XLSX = "Save it as an Excel workbook (.xlsx) or as CSV"
_SCALARS = "Give the runs' scalar files (.sca), or their folder"
_HYPERFINE = (
    "Its own CSV holds only averages. Get each run's time in Python with `import json, pandas; "
    "pandas.json_normalize(json.load(open({name!r})), 'results')[['command', 'times']].explode('times')"
    ".to_csv('times.csv', index=False)`, and give times.csv"
)
_UNPACK = "Unpack it, or pack the files as a zip archive. Only what EMA Workbench saved is read as it is"
_R_DATA = rb"RD[XA][23]\n|X\n\0\0\0[\x02\x03]"
_ZIP = rb"PK\x03\x04"
# By how the file starts; the first that fits.
_FORMATS = (
    (rb"version [23]\s+run .*\nvector \d", "an OMNeT++ vector file (.vec)", _SCALARS),
    (rb'\{\s*"results"\s*:\s*\[\s*\{\s*"command"', "hyperfine's JSON export", _HYPERFINE),
    (rb"<\?xml.*urn:schemas-microsoft-com:office:spreadsheet", "an XML spreadsheet", _AS_XLSX),
    (rb"(?i:<!doctype html|<html|<table)", "a web page (HTML)", f"Open it in a spreadsheet program. {_AS_XLSX}"),
    (rb"<\?xml", "XML", _AS_CSV),
    (rb'"?export-(?:world|plot|all-plots) data', "a NetLogo export of one run", "Export a BehaviorSpace table instead"),
    (_ZIP + rb".{26}mimetypeapplication/vnd\.oasis", "an OpenDocument file", _AS_XLSX),
    (rb"\x1f\x8b", "a gzip archive", _UNPACK),
    (rb"SQLite format 3", "an SQLite database", _AS_CSV),
    (rb"\0\x01\0\0Standard (?:Jet|ACE) DB", "an Access database", "If Arena wrote it, give Arena's text report (.out)"),
    (rb"\x89HDF\r\n|CDF[\x01\x02]", "an HDF5 or NetCDF file", _AS_CSV),
    (rb"MATLAB \d\.\d MAT-file", "a MATLAB file", f"{_AS_CSV}: writetable does"),
    (_R_DATA, "an R data file", f"{_AS_CSV}: write.csv does"),
    (rb"\x80[\x02-\x05]", "a Python pickle", _AS_CSV),
    (rb"ARROW1", "an Arrow or Feather file", "Save it as Parquet or as CSV"),
    (rb"%PDF-", "a PDF document", _AS_CSV),
)  # fmt: skip
# Zip files, by a member's name.
_MEMBERS = (
    (b"xl/workbook.bin", "a binary Excel workbook (.xlsb)", _AS_XLSX),
    (b"word/document.xml", "a Word document", _AS_CSV),
    (b"Index/Document.iwa", "an Apple Numbers document", _AS_XLSX),
)


def is_archive(file: DataFile) -> bool:
    """Whether it is a zip file, and not one of the documents that are stored as such."""
    if file.name.lower().endswith(".npz"):
        return False
    if not file.content.startswith((b"PK\x03\x04", b"PK\x05\x06")) or b"PK\x05\x06" not in file.content[-70_000:]:
        return False
    try:
        with zipfile.ZipFile(io.BytesIO(file.content)) as archive:
            return not {"[Content_Types].xml", "xl/workbook.xml", "mimetype", "Index/Document.iwa"} & {
                *archive.namelist()
            }
    except Exception:  # what is damaged is refused when it is opened
        return False


def refuse_foreign(file: DataFile) -> None:
    head = file.content[:20_000].removeprefix(b"\xef\xbb\xbf").lstrip()
    if head.startswith(b"\x1f\x8b"):  # R packs its files
        with suppress(zlib.error):
            inner = zlib.decompressobj(wbits=31).decompress(head, 10)
            head = inner if re.match(_R_DATA, inner) else head
    found = [(kind, advice) for start, kind, advice in _FORMATS if re.match(start, head, re.DOTALL)]
    if re.match(_ZIP, head) and b"PK\x05\x06" in file.content[-70_000:] and b"xl/workbook.xml" not in file.content:
        found += [(kind, advice) for member, kind, advice in _MEMBERS if member in file.content]
        if is_archive(file):
            found.append(("a zip archive within another", "Unpack it, and give the files in it"))
    if found:
        kind, advice = found[0]
        raise InputError(
            f"{file.name} is {kind}, which rscore does not read. {advice.format(name=file.name)}.", "paths"
        )
