"""Runs ReadStat on standard input, as a script: some damaged files crash it, and its process.

The arguments are "dta" or "sav", "facts" or "table", and an encoding or nothing. It writes JSON for
the facts, and Parquet for the table.
"""

import io
import json
import sys
from collections.abc import Callable
from typing import Any

# The exit code for text that is not in the file's encoding.
WRONG_ENCODING = 3
HEAD_ROWS = 3


def facts(read: Callable[..., Any]) -> bytes:
    found = read(metadataonly=True, output_format="dict")[1]
    labels = {name: list(each.items()) for name, each in found.variable_value_labels.items()}
    head = read(row_limit=HEAD_ROWS, output_format="dict")[0].values()
    return json.dumps(
        {
            "n_rows": found.number_rows or 0,
            "width": found.number_columns,
            "row_bytes": sum(found.variable_storage_width.values()),
            "labels": labels,
            "head": list(zip(*head, strict=True)),
        },
        default=str,
    ).encode()


def table(read: Callable[..., Any]) -> bytes:
    return read()[0].to_parquet()


def main(kind: str, wanted: str, encoding: str) -> None:
    import pyreadstat

    content, reader = sys.stdin.buffer.read(), getattr(pyreadstat, f"read_{kind}")

    def read(**keywords: Any) -> Any:
        return reader(io.BytesIO(content), encoding=encoding or None, **keywords)

    try:
        sys.stdout.buffer.write({"facts": facts, "table": table}[wanted](read))
    except (pyreadstat.ReadstatError, UnicodeError) as error:
        sys.exit(WRONG_ENCODING if "encoding" in str(error) or "codec" in str(error) else 1)


if __name__ == "__main__":
    main(*sys.argv[1:])
