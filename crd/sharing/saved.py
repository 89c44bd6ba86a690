"""Saved analyses (.crd): a zip archive of JSON and Parquet. No pickle, and nothing is run."""

import io
import json
import os
import zipfile
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from pyarrow import parquet
from pydantic import ValidationError

from crd import limits
from crd._version import __version__
from crd.errors import CrdError
from crd.estimation.dyads import Dyads
from crd.estimation.structures import one_mode
from crd.network import columns
from crd.network.face import Network, fingerprint, network_record
from crd.network.record import NetworkRecord
from crd.reading.formats import File, parquet_table
from crd.reading.reader import open_file
from crd.reading.unpacking import open_archive
from crd.sharing.analysis import Analysis, require_analysis
from crd.sharing.files import write_whole
from crd.sharing.schema import FORMAT, VERSION, Manifest, SavedColumn, SavedFit, SavedNetwork

MANIFEST = "analysis.json"


def is_saved_analysis(file: File) -> bool:
    """By its ending, or by the archive's first member, which even a cut file keeps."""
    return file.name.lower().endswith(".crd") or (
        file.content[:2] == b"PK" and file.content[30:].startswith(MANIFEST.encode())
    )


def save(analysis: Analysis, path: str | os.PathLike[str]) -> None:
    """Write the data, all choices and the kept fits to one file.

    Examples
    --------
    >>> crd.sharing.save(analysis, "gifts.crd")
    """
    require_analysis(analysis)
    write_whole(path, saved_bytes(analysis))


def saved_bytes(analysis: Analysis) -> bytes:
    networks = {
        fingerprint(each.network): network_record(each.network)
        for each in (analysis, *analysis.kept.values())
    }

    def entry(each: Analysis) -> SavedFit:
        fields = {name: getattr(each, name) for name in SavedFit.model_fields}
        try:
            return SavedFit.model_validate(
                fields | {"network": list(networks).index(fingerprint(each.network))}
            )
        except ValidationError as error:
            name = error.errors()[0]["loc"][0]
            raise CrdError(
                f"The analysis cannot be saved with {name} = {fields[str(name)]!r}. Correct it."
            ) from None

    manifest = Manifest(
        format="crd-analysis",
        version=1,
        written_by=f"crd {__version__}",
        networks=list(map(_described, networks.values())),
        current=entry(analysis),
        kept={name: entry(each) for name, each in analysis.kept.items()},
    )
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        archive.writestr(zipfile.ZipInfo(MANIFEST), manifest.model_dump_json(indent=1))
        for at, network in enumerate(networks.values()):
            keys = {
                "sender": network.sender,
                "receiver": network.receiver,
                "unlisted": network.unlisted,
                "line": network.lines,
            }
            archive.writestr(zipfile.ZipInfo(f"{at}/dyads.parquet"), _packed(keys, network.columns))
            archive.writestr(
                zipfile.ZipInfo(f"{at}/nodes.parquet"),
                _packed({"node": np.arange(network.n_nodes)}, network.nodes),
            )
    return stream.getvalue()


def _described(network: NetworkRecord) -> SavedNetwork:
    def listed(table: pd.DataFrame) -> list[SavedColumn]:
        return [
            SavedColumn(
                name=name,
                levels=None if columns.is_numeric(column) else list(column.cat.categories),
            )
            for name, column in table.items()
        ]

    return SavedNetwork(
        ids=list(network.nodes.index),
        directed=network.structure.directed,
        outcome=network.outcome,
        notices=network.notices,
        node_columns=listed(network.nodes),
        pair_columns=listed(network.columns),
        listed_only=network.listed_only,
        summed=network.summed,
        source=network.source,
    )


def _packed(keys: dict[str, Any], table: pd.DataFrame) -> bytes:
    arrays = {name: values for name, values in keys.items() if values is not None}
    for at, (_, column) in enumerate(table.items()):
        arrays[f"column{at}"] = (
            column if columns.is_numeric(column) else column.cat.codes
        ).to_numpy()
    stream = io.BytesIO()
    parquet.write_table(pa.table(arrays), stream)
    return stream.getvalue()


def load(source: Any) -> Analysis:
    """Open a saved analysis from a path or an open file.

    Examples
    --------
    >>> crd.sharing.save(analysis, "gifts.crd")
    >>> crd.sharing.load("gifts.crd").fit().params.equals(analysis.fit().params)
    True
    """
    file = open_file(source)
    try:
        archive = open_archive(file.content, file.name)
        stored = json.loads(archive.read(MANIFEST))
        if stored["format"] == FORMAT and stored["version"] > VERSION:
            raise CrdError(
                f"{file.name} was saved by a newer version of crd (format {stored['version']}; "
                f"this one reads up to {VERSION}). Update crd to open it."
            )
        manifest = Manifest.model_validate(stored)
        networks = [
            Network(_network(archive, at, described, file.name))
            for at, described in enumerate(manifest.networks)
        ]

        def restored(fit: SavedFit) -> Analysis:
            return Analysis(networks[fit.network], **fit.model_dump(exclude={"network"}))

        return replace(
            restored(manifest.current),
            kept={name: restored(fit) for name, fit in manifest.kept.items()},
        )
    except CrdError:
        raise
    except Exception as error:
        raise CrdError(
            f"{file.name} is damaged, or is not a saved analysis. Ask for a new copy, or save "
            "the analysis again."
        ) from error


def _unpacked(arrays: pd.DataFrame, described: list[SavedColumn]) -> pd.DataFrame:
    table = {}
    for at, column in enumerate(described):
        values = arrays[f"column{at}"].to_numpy()
        table[column.name] = (
            values.astype(float)
            if column.levels is None
            else pd.Categorical.from_codes(values, column.levels)
        )
    return pd.DataFrame(table, arrays.index)


def _network(
    archive: zipfile.ZipFile, at: int, described: SavedNetwork, name: str
) -> NetworkRecord:
    limits.check_nodes(len(described.ids))
    dyads, nodes = (
        parquet_table(File(name, archive.read(f"{at}/{part}.parquet")))
        for part in ("dyads", "nodes")
    )
    ids = pd.Index(described.ids, dtype=str, name="id")
    sender, receiver = (
        dyads[end].to_numpy().astype(np.int32, casting="same_kind")
        for end in ("sender", "receiver")
    )
    pairs = _unpacked(dyads, described.pair_columns)
    in_range = min(sender.min(), receiver.min()) >= 0 and max(sender.max(), receiver.max()) < len(
        ids
    )
    if not (in_range and ids.is_unique and described.outcome in pairs):
        raise ValueError("the tables contradict the manifest")
    Dyads(sender, receiver, described.directed)
    return NetworkRecord(
        _unpacked(nodes, described.node_columns).set_axis(ids),
        one_mode(described.directed),
        described.outcome,
        described.notices,
        sender,
        receiver,
        pairs,
        dyads["unlisted"].to_numpy(dtype=bool) if "unlisted" in dyads else None,
        described.listed_only,
        described.summed,
        described.source,
        dyads["line"].to_numpy(dtype=np.int32) if "line" in dyads else None,
    )
