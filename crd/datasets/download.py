"""Other people's files: found on disk or downloaded, and always checked against their hash."""

import hashlib
import os
from dataclasses import dataclass
from pathlib import Path

from crd import locations
from crd.errors import CrdError

TIMEOUT_SECONDS = 5


@dataclass(frozen=True)
class Source:
    file: str
    repository: str
    commit: str
    sha256: str

    @property
    def address(self) -> str:
        home = f"https://raw.githubusercontent.com/{self.repository}/{self.commit}/data"
        return f"{(os.environ.get('CRD_DATA_MIRROR') or home).rstrip('/')}/{self.file}"

    def matches(self, content: bytes) -> bool:
        return hashlib.sha256(content).hexdigest() == self.sha256


def cache_folder() -> Path:
    import pooch

    return Path(pooch.os_cache("crd"))


def find(source: Source) -> Path | None:
    """The first intact copy in CRD_DATA_DIR, the checkout's data folder or the user's cache."""
    for folder in filter(
        None, (os.environ.get("CRD_DATA_DIR"), locations.DATA_FOLDER, cache_folder())
    ):
        path = Path(str(folder)).expanduser() / source.file
        try:
            if source.matches(path.read_bytes()):
                return path
        except OSError:
            continue
    return None


def download(source: Source) -> Path:
    import pooch
    import requests

    pooch.get_logger().setLevel("ERROR")
    downloader = pooch.HTTPDownloader(timeout=TIMEOUT_SECONDS)
    try:
        known = f"sha256:{source.sha256}"
        return Path(
            pooch.retrieve(
                source.address, known, source.file, cache_folder(), downloader=downloader
            )
        )
    except requests.Timeout:
        cause = "the server did not answer"
    except requests.HTTPError:
        cause = "the server does not offer the file"
    except requests.RequestException:
        cause = "there is no connection, or it was cut"
    except ValueError:
        cause = "what arrived is not the expected file (its hash differs)"
    except OSError:
        cause = f"the folder {cache_folder()} cannot be written to"
    raise CrdError(
        f"{source.file} could not be downloaded: {cause}. Save it from {source.address} and "
        "upload it on the Data page, or put it in a folder and set CRD_DATA_DIR to that folder."
    )
