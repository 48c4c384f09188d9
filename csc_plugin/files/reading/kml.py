"""Prepares KML and KMZ for GDAL, which would leave out the subfolders of the folder that a user names."""

from __future__ import annotations

import codecs
import html
import re
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path

from ...options.kinds import each_of
from ...options.roles import PREVIOUS, SITES
from .archive import check_unpacked_size
from .encodings import decode
from .request import Request, listing, matching

SUFFIXES = (".kml", ".kmz")

_ROLES_WITH_GATEWAYS = (SITES.name, PREVIOUS.name)
_TAG = re.compile(
    r"<!\[CDATA\[.*?\]\]>|<!--.*?-->"
    r"|<(/?)(kml|Document|Folder|Placemark|Schema|NetworkLink|\w+Overlay|gx:Tour|name)(?=[\s/>])[^>]*>",
    re.S,
)
_WRAPPER = (
    '<?xml version="1.0" encoding="UTF-8"?>\n<kml xmlns="http://www.opengis.net/kml/2.2" '
    'xmlns:gx="http://www.google.com/kml/ext/2.2"><Document>{}</Document></kml>'
)


@dataclass(eq=False)
class _Folder:
    name: str = ""
    placemarks: list[str] = field(default_factory=list)
    links: list[str] = field(default_factory=list)
    folders: list[_Folder] = field(default_factory=list)

    def subtree(self) -> list[_Folder]:
        """Return this folder and all that are nested in it."""
        return [self, *(each for folder in self.folders for each in folder.subtree())]

    def size(self) -> int:
        return sum(len(folder.placemarks) for folder in self.subtree())


@contextmanager
def flattened(path: Path, request: Request) -> Iterator[tuple[Path, Request]]:
    """Yield a KML file with all placemarks of the chosen folders in one layer, and the request to read it."""
    root, schemas = _folder_tree(_texts(path, request), request)
    chosen = _chosen(root, path.stem, request)
    folders = list(dict.fromkeys(each for folder in chosen for each in folder.subtree()))
    filled = [folder for folder in folders if folder.placemarks]
    if len(filled) > 1:
        sizes = [f"{len(folder.placemarks):,} from {folder.name}" for folder in filled]
        request.note(f"gives the placemarks of several folders: {listing(sizes)}.")
    # A KMZ's links to its own files need no warning, since all of those files are read.
    if any(path.suffix.lower() == ".kml" or "://" in link for folder in folders for link in folder.links):
        request.warn("has links to other files, which are not followed. Only its own placemarks are read.")
    if not filled:
        raise request.error("has no placemarks" + (" in that folder." if root.size() else "."))
    body = "".join([*schemas, *(placemark for folder in filled for placemark in folder.placemarks)])
    if "<ExtendedData" in body and not reads_kml_fields():
        request.warn(
            "has fields that this pyogrio cannot read, so only its names and descriptions are read. "
            "Install pyogrio 0.12 or later, or save the layer as a GeoPackage."
        )
    with tempfile.TemporaryDirectory() as temporary:
        copy = Path(temporary, "layer.kml")
        copy.write_text(_WRAPPER.format(body), encoding="utf-8")
        yield copy, request.for_layer(None)


def reads_kml_fields() -> bool:
    """Whether GDAL can read a placemark's fields. That needs LIBKML, which pyogrio bundles from 0.12 on."""
    from pyogrio import list_drivers

    return "LIBKML" in list_drivers()


def _texts(path: Path, request: Request) -> list[str]:
    """Return the text of a KML file, or of each KML file in a KMZ."""
    if not zipfile.is_zipfile(path):
        return [_decoded(path.read_bytes(), request)]
    try:
        with zipfile.ZipFile(path) as archive:
            parts = [
                part for part in archive.infolist() if re.search(r"(?i)(^|/)[^./][^/]*\.kml$", part.filename)
            ]
            check_unpacked_size(sum(part.file_size for part in parts), request)
            return [_decoded(archive.read(part), request) for part in parts]
    except (zipfile.BadZipFile, zlib.error, EOFError) as error:
        raise request.broken(error) from error
    except RuntimeError as error:  # It needs a password, or a compression method that Python lacks.
        raise request.error("cannot be unpacked. Unpack it yourself, and give the .kml file.") from error


def _decoded(data: bytes, request: Request) -> str:
    declared = re.match(rb"<\?xml[^>]*encoding=.([\w-]+)", data)
    if declared and request.settings.encoding is None and not declared[1].lower().startswith(b"utf"):
        with suppress(LookupError, UnicodeError):
            return codecs.decode(data, declared[1].decode())
    return decode(data, request)


def _without_prefix(text: str) -> str:
    """Remove the namespace prefix that XML libraries write, as in `<ns0:Placemark>` or `<kml:Placemark>`."""
    root = re.search(r"<(\w+):kml[\s>]", text)
    return re.sub(rf"(</?)(?:kml|{root[1] if root else 'kml'}):", r"\1", text)


def _folder_tree(texts: list[str], request: Request) -> tuple[_Folder, list[str]]:
    """Return the tree of folders, and the schemas that give the placemarks' fields their types."""
    root, schemas = _Folder(), []
    for text in map(_without_prefix, texts):
        folders = [root]
        opened: list[re.Match[str]] = []
        tags = [tag for tag in _TAG.finditer(text) if tag[2] and not tag[0].endswith("/>")]
        for tag in tags:
            kind = tag[2]
            if not tag[1]:
                opened.append(tag)
                if kind in ("Document", "Folder"):
                    folders[-1].folders.append(_Folder())
                    folders.append(folders[-1].folders[-1])
                continue
            if not opened or opened[-1][2] != kind:
                raise request.broken(f"line {text.count(chr(10), 0, tag.start()) + 1} ends the wrong element")
            start = opened.pop()
            if kind in ("Document", "Folder"):
                folders.pop()
            elif kind == "Placemark":
                folders[-1].placemarks.append(text[start.start() : tag.end()])
            elif kind == "Schema":
                schemas.append(text[start.start() : tag.end()])
            elif kind == "NetworkLink":
                folders[-1].links.append(text[start.end() : tag.start()])
            elif kind == "name" and opened and opened[-1][2] in ("Document", "Folder"):
                name = re.sub(r"<!\[CDATA\[|\]\]>", "", text[start.end() : tag.start()])
                folders[-1].name = html.unescape(name).strip()
        if opened or not tags:
            raise request.broken("it ends before its elements do" if tags else "it holds no KML")
    return root.folders[0] if len(root.folders) == 1 and not root.placemarks else root, schemas


def _crew_folders(by_name: dict[str, list[_Folder]]) -> list[_Folder]:
    """Return the Sensors and Gateways folders if this is a crew's file of ours, known by its field `role`."""
    folders = [*by_name.get("Sensors", ()), *by_name.get("Gateways", ())]
    marks = [mark for folder in by_name.get("Gateways", ()) for mark in folder.placemarks]
    return folders if any(re.search(r'name="role(_\d+)?"', mark) for mark in marks) else []


def _chosen(root: _Folder, stem: str, request: Request) -> list[_Folder]:
    """Return the folders that the user named or, with no name, the only likely one.

    A name selects every folder that has it. As in GDAL, `Poles (#2)` selects only the second of those.
    """
    root.name = root.name or stem
    by_name: dict[str, list[_Folder]] = {}
    for number, folder in enumerate(root.subtree()[1:]):
        folder.name = folder.name or f"Layer{number}"
        by_name.setdefault(folder.name, []).append(folder)
        if (namesakes := len(by_name[folder.name])) > 1:
            by_name[f"{folder.name} (#{namesakes})"] = [folder]
    # If a folder has the same name as the whole document, that name means the folder.
    whole = root.name if root.name not in by_name else f"{root.name} (all)"
    by_name = {whole: [root], **by_name}
    wanted = each_of(request.settings.layer)
    if not wanted and request.role in _ROLES_WITH_GATEWAYS and (of_crew := _crew_folders(by_name)):
        return of_crew
    if not wanted:
        top = root
        while not top.placemarks and len(filled := [each for each in top.folders if each.size()]) == 1:
            top = filled[0]
        names = [name for name, folders in by_name.items() if any(folder.size() for folder in folders)]
        one_folder = top.size() == len(top.placemarks) or (top is not root and top.placemarks)
        if one_folder and matching(request.role, names) is None:
            return [top]
        return by_name[request.choose_layer(names, names, "folder")]
    if matching(stem, list(by_name)) is None:
        by_name[stem] = [root]
    found = (request.for_layer(name).choose_layer(list(by_name), [], "folder") for name in wanted)
    return [folder for name in found for folder in by_name[name]]
