"""Read the shapes in KML and KMZ."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring

from dashboard.warrants.features import Feature, position_of
from dashboard.warrants.fields import known_fields
from dashboard.warrants.model import MAX_FILE_BYTES
from estimators import InputError
from estimators.fences import Position


def unzip_kml(data: bytes) -> bytes:
    """The one KML document in a KMZ."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            names = [name for name in archive.namelist() if not name.startswith("__MACOSX")]
            documents = [name for name in names if name.lower().endswith(".kml")]
            if len(documents) != 1:
                raise InputError(_not_a_kmz(names, len(documents)))
            with archive.open(documents[0]) as member:
                content = member.read(MAX_FILE_BYTES + 1)
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError, OSError, UnicodeError) as error:
        raise InputError("The zip or KMZ file is damaged or locked. Save it again, or upload the KML in it.") from error
    if len(content) > MAX_FILE_BYTES:
        raise InputError(f"Unzipped, the file is over the limit of {MAX_FILE_BYTES // 10**6} MB. Keep only the areas.")
    return content


def kml_features(text: str) -> list[Feature]:
    try:
        # The text is already decoded, so its declared encoding no longer holds.
        root = fromstring(re.sub(r"^\s*<\?xml[^>]*>", "", text))
    except (ParseError, DefusedXmlException) as error:
        raise InputError(f"The KML cannot be read ({str(error)[:80]}). Save it again from a GIS tool.") from error
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    features = [feature for placemark in root.iter("Placemark") for feature in _features(placemark)]
    links = [Feature("nothing", [], {"name": "A link to another file"}) for _ in root.iter("NetworkLink")]
    return features + links


def _not_a_kmz(names: list[str], documents: int) -> str:
    if documents:
        return f"The archive holds {documents} KML files. Unzip it and upload the one that is meant."
    if any(name.startswith("word/") or name == "content.xml" for name in names):
        return "A Word or office document cannot be read here. Open it, copy the wording, and paste the text."
    if any(name.startswith("xl/") for name in names):
        return "An Excel workbook cannot be read here. Save the sheet as CSV, or copy its cells and paste them."
    return "The archive holds no KML. Save the areas as GeoJSON, KML or CSV."


def _features(placemark: Element) -> Iterator[Feature]:
    values = {data.get("name", ""): data.findtext("value") for data in placemark.iter("Data")}
    values |= {data.get("name", ""): data.text for data in placemark.iter("SimpleData")}
    spans = {"start": placemark.findtext("TimeSpan/begin"), "end": placemark.findtext("TimeSpan/end")}
    fields = known_fields(values) | known_fields({"name": placemark.findtext("name")})
    if "windows" not in fields and all("T" in (moment or "") for moment in spans.values()):
        fields |= known_fields(spans)
    found = [
        Feature("polygon", _positions(shape.find("outerBoundaryIs")), fields, len(shape.findall("innerBoundaryIs")))
        for shape in placemark.iter("Polygon")
    ]
    lines = [*placemark.iter("LineString"), *placemark.findall("LinearRing")]
    found += [Feature("line", _positions(line), fields) for line in lines]
    # A point beside an outline only carries its label.
    found = found or [Feature("point", _positions(point), fields) for point in placemark.iter("Point")]
    for feature in found or [Feature("nothing", [], fields)]:
        yield feature if feature.positions else Feature("nothing", [], fields)


def _positions(shape: Element | None) -> list[Position]:
    text = "" if shape is None else shape.findtext(".//coordinates") or ""
    tuples = re.sub(" ?, ?", ",", " ".join(text.split())).split()
    return [position_of(*f"{item},".split(",")[:2]) for item in tuples]
