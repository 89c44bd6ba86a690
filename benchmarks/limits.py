"""Files past the limits: is each read, or refused by its true cause, soon and in little memory?

Each goes through `crd fit` under a 4 GB cap on the address space. Linux only.
Run: python -m benchmarks.limits
"""

import gzip
import io
import os
import resource
import struct
import subprocess
import sys
import tempfile
import time
import zipfile
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from multiprocessing import get_context
from pathlib import Path

FIELD = Path(__file__).parent.parent / "tests" / "field"
EXPORTS = FIELD.with_name("exports")
CAP_BYTES, MOST_MEGABYTES, MOST_START_UPS = 4 * 2**30, 600, 5
N = 5_001


def text_matrix(separator: str = ",", labels: bool = True) -> bytes:
    row = separator.join("0102" * (N // 4) + "1")
    if not labels:
        return f"{row}\n".encode() * N
    ids = [f"n{at}" for at in range(N)]
    return "\n".join(
        [separator.join(["id", *ids]), *(each + separator + row for each in ids)]
    ).encode()


def r_matrix() -> bytes:
    def integers(*values: int) -> bytes:
        return struct.pack(f">{len(values)}i", *values)

    dim = integers(0x402, 1, 0x40009, 3) + b"dim" + integers(13, 2, N, N, 254)
    stream = io.BytesIO()
    with gzip.open(stream, "wb", 1) as packed:
        packed.write(b"X\n" + integers(2, 0x40202, 0x20300, 0x20E, N * N))
        packed.writelines([bytes(8 * N)] * N)
        packed.write(dim)
    return stream.getvalue()


def rewritten(name: str, parts: dict[str, Iterable[bytes]]) -> bytes:
    """One of the tests' workbooks, with other content in some of its parts."""
    stream = io.BytesIO()
    with (
        zipfile.ZipFile(FIELD / name) as old,
        zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as new,
    ):
        for member in old.namelist():
            with new.open(member, "w") as part:
                part.writelines(parts.get(member) or [old.read(member)])
    return stream.getvalue()


def ods(rows: bytes) -> bytes:
    content = zipfile.ZipFile(FIELD / "too_large.ods").read("content.xml")
    start, end = content.index(b"<table:table-row>"), content.index(b"</table:table>")
    return rewritten("too_large.ods", {"content.xml": [content[:start], rows, content[end:]]})


def ods_row(filled: int, empty: int = 0) -> bytes:
    cell = b'<table:table-cell table:number-columns-repeated="%d"%s/>'
    gap = cell % (empty, b"") if empty else b""
    values = cell % (filled, b' office:value-type="float" office:value="1"')
    return b"<table:table-row>" + gap + values + b"</table:table-row>"


def xlsx(row: bytes, n_rows: int, corner: str, text: bytes = b"a") -> bytes:
    """In `row`, # stands for its number."""
    opening = b'<worksheet><dimension ref="A1:%s"/><sheetData>' % corner.encode()
    rows = (row.replace(b"#", b"%d" % (at + 1)) for at in range(n_rows))
    sheet = (part for parts in ([opening], rows, [b"</sheetData></worksheet>"]) for part in parts)
    texts = [b"<sst><si><t>", text, b"</t></si></sst>"]
    return rewritten(
        "stray_far_cell.xlsx", {"xl/worksheets/sheet1.xml": sheet, "xl/sharedStrings.xml": texts}
    )


def xlsx_matrix() -> bytes:
    from xlsxwriter.utility import xl_col_to_name

    cells = "".join(f'<c r="{xl_col_to_name(at)}#"><v>1</v></c>' for at in range(N))
    return xlsx(f'<row r="#">{cells}</row>'.encode(), N, f"{xl_col_to_name(N - 1)}{N}")


def parquet_text() -> bytes:
    """20,000 characters in each of a million rows: 20 GB."""
    import numpy as np
    import pyarrow as pa
    from pyarrow import parquet

    codes, stream = np.zeros(1_000_000, np.int32), io.BytesIO()
    note = pa.DictionaryArray.from_arrays(codes, ["x" * 20_000])
    table = pa.table({"sender": codes, "receiver": codes + 1, "note": note})
    parquet.write_table(table, stream, store_schema=False, compression="zstd")
    return stream.getvalue()


def frame_matrix(kind: str) -> bytes:
    import numpy as np
    import pandas as pd
    import pyreadstat

    frame = pd.DataFrame(np.ones((N, N), np.int8), columns=[f"n{at}" for at in range(N)])
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "matrix")
        if kind == "sav":
            pyreadstat.write_sav(frame, path, row_compress=True)
        elif kind == "dta":
            frame.to_stata(path, write_index=False, version=118)
        else:
            frame.to_parquet(path)
        return path.read_bytes()


@dataclass(frozen=True)
class Case:
    """`cause` is a phrase of the refusal; None for a file that must be read."""

    make: Callable[[], bytes]
    cause: str | None
    slow_to_make: bool = False


MATRIX, NODES = "5,001 nodes; the limit is 5,000", "2,000,000,000 different nodes"
_EMPTY_ROWS = (
    b'<table:table-row table:number-rows-repeated="1000000"><table:table-cell/></table:table-row>'
)
CASES = {
    "too_large.ods": Case((FIELD / "too_large.ods").read_bytes, "repeats a row"),
    "stray_far_cell.xlsx": Case((FIELD / "stray_far_cell.xlsx").read_bytes, None),
    "formatted_empty_cell.xlsx": Case((FIELD / "formatted_empty_cell.xlsx").read_bytes, None),
    "far_cell.ods": Case(
        lambda: ods(ods_row(3) + _EMPTY_ROWS + ods_row(1, 900)), "nearly all empty"
    ),
    "far_cell.xls": Case((EXPORTS / "far_cell.xls").read_bytes, "nearly all empty"),
    "long_text.parquet": Case(parquet_text, "unpacks to more"),
    "long_text.xlsx": Case(
        lambda: xlsx(
            b'<row r="#"><c r="A#" t="s"><v>0</v></c></row>', 200_000, "A200000", b"x" * 30_000
        ),
        "unpacks to more",
    ),
    "matrix.csv": Case(text_matrix, MATRIX),
    "matrix.txt": Case(lambda: text_matrix(" ", labels=False), MATRIX),
    "matrix.rds": Case(r_matrix, MATRIX),
    "matrix.ods": Case(lambda: ods(ods_row(N) * N), "the limit is 5,000 nodes"),
    "matrix.xlsx": Case(xlsx_matrix, "the limit is 5,000 nodes", slow_to_make=True),
    "matrix.parquet": Case(lambda: frame_matrix("parquet"), MATRIX, slow_to_make=True),
    "matrix.dta": Case(lambda: frame_matrix("dta"), MATRIX, slow_to_make=True),
    "matrix.sav": Case(lambda: frame_matrix("sav"), MATRIX, slow_to_make=True),
    "matrix.dl": Case(lambda: b"dl n=5001\ndata:\n" + text_matrix(" ", labels=False), MATRIX),
    "matrix.net": Case(
        lambda: b"*Vertices 5001\n*Matrix\n" + text_matrix(" ", labels=False), MATRIX
    ),
    "matrix.mtx": Case(
        lambda: b"%%MatrixMarket matrix array integer general\n5001 5001\n" + b"1\n" * N**2, MATRIX
    ),
    "declared.net": Case(lambda: b"*Vertices 2000000000\n*Arcs\n1 2\n", NODES),
    "declared.dl": Case(lambda: b"dl n=2000000000 format=edgelist1\ndata:\n1 2\n", NODES),
    "declared_matrices.dl": Case(
        lambda: b"dl n=4 nm=2000000000\ndata:\n0 1\n", "networks; the limit"
    ),
    "declared.mtx": Case(
        lambda: b"%%MatrixMarket matrix coordinate real general\n2000000000 2000000000 1\n1 2 1\n",
        NODES,
    ),
    "declared_entries.mtx": Case(
        lambda: b"%%MatrixMarket matrix coordinate real general\n9 9 2000000000\n1 2 1\n",
        "cut short",
    ),
}


def cap_memory() -> None:
    resource.setrlimit(resource.RLIMIT_AS, (CAP_BYTES, CAP_BYTES))


def fitted(data: str) -> tuple[float, float, int, str]:
    """Seconds, peak megabytes, the exit code and the message of `crd fit`."""
    start = time.perf_counter()
    with subprocess.Popen(
        [sys.executable, "-m", "crd", "fit", data],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        encoding="utf-8",
        preexec_fn=cap_memory,
    ) as process:
        message = process.stderr.read() if process.stderr else ""
        _, status, usage = os.wait4(process.pid, 0)
    seconds, code = time.perf_counter() - start, os.waitstatus_to_exitcode(status)
    return seconds, usage.ru_maxrss / 1024, code, " ".join(message.split())


def write(path: Path) -> None:
    path.write_bytes(CASES[path.name].make())


def main() -> None:
    start_up = min(fitted("village")[0] for _ in range(3))
    print(f"Start-up (`crd fit village`): {start_up:.2f} s\n")
    print("| File | Size | Outcome | Start-ups | Peak MB | Target |\n|---|--:|---|--:|--:|---|")
    for name in sys.argv[1:] or CASES:
        with tempfile.TemporaryDirectory() as folder:
            # In a process of its own: a child's peak memory starts from its parent's.
            path, cause = Path(folder, name), CASES[name].cause
            writer = get_context("spawn").Process(target=write, args=(path,))
            writer.start()
            writer.join()
            size = path.stat().st_size / 1000
            seconds, megabytes, code, message = min(fitted(str(path)) for _ in range(2))
        right = code == 0 if cause is None else code == 2 and cause in message
        met = right and seconds <= MOST_START_UPS * start_up and megabytes <= MOST_MEGABYTES
        outcome = ("refused" if cause else "read") if right else f"exit {code}: {message[-200:]}"
        print(
            f"| `{name}` | {size:,.1f} kB | {outcome} | {seconds / start_up:.1f} | "
            f"{megabytes:.0f} | {'met' if met else 'MISSED'} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
