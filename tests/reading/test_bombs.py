"""Small files that would unpack to gigabytes are refused, and this process stays small."""

import io
import struct
import subprocess
import sys
import zipfile

import numpy as np
import pyarrow as pa
import pytest
from pyarrow import parquet

from snf_core.reading import limits
from snf_core.reading.formats import workbook
from snf_core.support.errors import LimitError
from tests.reading.helpers import links, read, refusal
from tests.reading.test_codes import stata

CELL = '<table:table-cell office:value-type="float" office:value="{}"/>'
READ_ALL = """
import resource, sys
import snf_core as snf
for path in sys.argv[1:]:
    try:
        snf.read_network(path)
    except snf.SNFError as error:
        print(type(error).__name__)
everyone = resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN
print(max(resource.getrusage(who).ru_maxrss for who in everyone))
"""


def zipped(members, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(stream := io.BytesIO(), "w", method) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return stream.getvalue()


def open_document(rows):
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table")
    )
    sheet = f'<table:table table:name="A">{rows}</table:table>'
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest:manifest/>",
            "content.xml": f"<office:document-content {spaces}><office:body><office:spreadsheet>"
            f"{sheet}</office:spreadsheet></office:body></office:document-content>",
        }
    )


def row(cells, repeats=1):
    return f'<table:table-row table:number-rows-repeated="{repeats}">{cells}</table:table-row>'


def gap(repeats):
    return f'<table:table-cell table:number-columns-repeated="{repeats}"/>'


def far_cell():
    return open_document(row(CELL.format(1)) + row(gap(1), 9000) + row(gap(9000) + CELL.format(2)))


def repeated_text():
    text = pa.DictionaryArray.from_arrays(np.zeros(30_000, np.int32), ["x" * 50_000])
    table = pa.table({"from": np.arange(30_000), "to": np.arange(30_000) + 1, "text": text})
    parquet.write_table(table, stream := io.BytesIO(), store_schema=False)
    return stream.getvalue()


def false_size(method):
    content = bytearray(zipped({"edges.csv": b"1,2\n" * 5_000_000}, method))
    for signature, offset in ((b"PK\x03\x04", 22), (b"PK\x01\x02", 24)):
        struct.pack_into("<I", content, content.rindex(signature) + offset, 100)
    return bytes(content)


def test_an_ordinary_open_document_and_its_unsaved_formulas():
    first = row(CELL.format(1) + CELL.format(2) + gap(16_000))
    last = row(CELL.format(2) + CELL.format(3)) + row(gap(16_000), 1_000_000)
    assert links(read(open_document(first + last))) == "1-2 2-3"
    formula = row(CELL.format(2) + '<table:table-cell table:formula="of:=1+2"/>')
    assert "no saved values" in str(refusal(open_document(first + formula)))


@pytest.mark.parametrize("method", [zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA])
def test_an_honest_zip_is_read_however_it_was_packed(method):
    assert links(read(zipped({"edges.csv": "1,2\n2,3\n"}, method))) == "1-2 2-3"


@pytest.mark.skipif(sys.platform != "linux", reason="the peak of memory is read as Linux gives it")
def test_each_bomb_is_refused_before_the_memory_is_spent(tmp_path):
    long_label = stata({"tie": {1: "x" * 30_000}}, a=np.arange(50_000), b=0, tie=1)
    bombs = [far_cell(), repeated_text(), false_size(zipfile.ZIP_BZIP2), long_label]
    paths = [tmp_path / str(number) for number in range(len(bombs))]
    for path, content in zip(paths, bombs, strict=True):
        path.write_bytes(content)
    command = [sys.executable, "-c", READ_ALL, *paths]
    # A shell in between, so that the peak of this large process is not inherited.
    ran = subprocess.run(["sh", "-c", '"$@"; true', "sh", *command], capture_output=True, text=True)
    *errors, kilobytes = ran.stdout.split()
    assert errors == ["LimitError"] * len(bombs), ran.stderr
    assert int(kilobytes) < 600_000


def test_a_parser_that_outgrows_its_room_is_stopped(monkeypatch):
    monkeypatch.setattr(workbook, "survey", lambda *_: [])
    monkeypatch.setattr(limits, "PARSER_BYTES", 100 * limits.MEGABYTE)
    error = refusal(far_cell())
    assert isinstance(error, LimitError) and "over 100 MB of memory" in str(error)


def test_the_limits_hold_for_all_networks_together(monkeypatch):
    monkeypatch.setattr(limits, "ROWS", 10)
    content = zipped({f"village_{k}.csv": f"from,to\n1,2\n2,3\n1,{k}\n" for k in range(4, 9)})
    assert isinstance(refusal(content), LimitError)
