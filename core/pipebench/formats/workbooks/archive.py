"""The XML parts of a zipped workbook. A part is unpacked only when it is asked for."""

import io
import zipfile
from collections.abc import Collection, Iterator
from xml.etree.ElementTree import Element, fromstring, iterparse

from pipebench.errors import InputError

MAX_UNPACKED_BYTES = 128 * 2**20
_MAX_ELEMENTS = 8_000_000


class Archive:
    """Finds a part under any letter case, and keeps the limit on what is unpacked in all."""

    def __init__(self, data: bytes) -> None:
        self._zip = zipfile.ZipFile(io.BytesIO(data))
        self._members = {_normal(member.filename): member for member in self._zip.infolist()}
        self._bytes_left = MAX_UNPACKED_BYTES

    def __contains__(self, name: str) -> bool:
        return _normal(name) in self._members

    def __iter__(self) -> Iterator[str]:
        return iter(self._members)

    def read(self, name: str) -> bytes:
        """The content of a part. Raises `InputError` past a limit."""
        if name not in self:
            raise ValueError(f"it has no part {name}")
        member = self._members[_normal(name)]
        if member.file_size > self._bytes_left:
            limit = f"{MAX_UNPACKED_BYTES >> 20} MB"
            raise InputError(f"unpacks past the limit of {limit} for a workbook")
        self._bytes_left -= member.file_size
        with self._zip.open(member) as file:
            content = file.read(member.file_size)
        if content.count(b"<") - content.count(b"</") > _MAX_ELEMENTS:
            raise InputError(f"is past the limit of {_MAX_ELEMENTS:,} XML elements in a part")
        if b"<!ENTITY" in content[:100_000].replace(b"\0", b""):
            raise ValueError("it declares XML entities")
        return content.lstrip()

    def tree(self, name: str) -> Element:
        """A small part as a whole. One that is absent is empty."""
        return fromstring(self.read(name)) if name in self else Element("absent")


def stream(content: bytes, names: Collection[str]) -> Iterator[tuple[list[Element], Element]]:
    """Each outermost element with one of these local names, after the elements that enclose it.

    What has been passed is dropped, so a long sheet is never held as XML.
    """
    parents: list[Element] = []
    wanted = None
    for event, element in iterparse(io.BytesIO(content), ("start", "end")):
        if wanted is None and event == "start":
            if local(element) in names:
                wanted = element
            else:
                parents.append(element)
        elif wanted is None or element is wanted:
            if wanted is None:
                parents.pop()
            else:
                yield parents, element
            wanted = None
            if parents:
                del parents[-1][:]


def local(element: Element) -> str:
    """An element's name without its namespace, which is all that sets strict workbooks apart."""
    return element.tag.rpartition("}")[2]


def _normal(name: str) -> str:
    return name.replace("\\", "/").lstrip("/").lower()
