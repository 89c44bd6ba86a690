"""`crd fetch`: download the example data."""

from typing import Annotated

from typer import Argument

from crd.datasets import catalogue
from crd.datasets.catalogue import DATASETS
from crd.errors import CrdError


def fetch(
    name: Annotated[str | None, Argument(help="One data set; by default all.")] = None,
) -> None:
    """Download example data."""
    failures = []
    for each in [name] if name else [each.name for each in DATASETS.values() if each.source]:
        try:
            print(f"{each}: {catalogue.fetch(each) or 'needs no download'}")
        except CrdError as error:
            failures.append(str(error))
    if failures:
        raise CrdError("\n".join(failures))
