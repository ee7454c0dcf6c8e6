"""Read the writing in a picture of a page, by OCR on this computer. It needs the `scans` extra."""

import io
import math
import os
import re
import threading
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image

from estimators import InputError
from estimators.arrays import Floats

LONGEST_SIDE = 2600
"""In pixels. A letter page is read at about 240 to the inch."""
COORDINATE = re.compile(r"\d\.\d{4}|\d°")

_LONGEST_LABEL = 300
_FINDING_SIDE = 1440
_MOST_PIECES = 600
_STRIP_HEIGHT = 48
_LEVEL_DEG = 2.0
_CLEAR = 0.8
_CONTEXT = 2.5
"""Line heights shown on each side of a figure, so that a sign or digit that was missed can be seen."""
# The model also knows Chinese, and now and then prefers its wide punctuation.
_NARROW = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
# One page fills the processor and takes much memory, so visitors take turns.
_TURN = threading.Lock()


@dataclass(frozen=True)
class Line:
    """A line of a document."""

    text: str
    page: int = 0
    """From 1. A Word file has no pages, and gives 0."""
    picture: Callable[[int, int], Image.Image] | None = None
    """If OCR read the line: the source's image of the characters from a start to an end."""
    is_clear: bool = True


@dataclass(frozen=True)
class _Piece:
    """A run of writing with no wide gap. Its box goes clockwise from the top left."""

    box: Floats
    text: str
    along: Floats
    """How far along the box each character is, from 0 to 1."""
    score: float


def can_read_scans() -> bool:
    return all(find_spec(package) for package in ("onnxruntime", "rapidocr"))


def is_only_a_label(text: str) -> bool:
    """Whether typed text is no more than a court's stamp and a heading, so that a picture with it is the document."""
    return len(text) < _LONGEST_LABEL and not COORDINATE.search(text)


def read_scan(image: Image.Image, page: int) -> list[Line]:
    """The lines on a page, from the top, whichever way up it is. A tab stands for a wide gap."""
    image = image.convert("L")
    image.thumbnail((LONGEST_SIDE, LONGEST_SIDE))
    with _TURN:
        boxes = _find_writing(image, page)
        if boxes and abs(turn := _turn_to_upright(image, boxes)) > _LEVEL_DEG:
            image = image.rotate(turn, Image.Resampling.BICUBIC, expand=True, fillcolor=255)
            boxes = _find_writing(image, page)
        pieces = _recognize(image, boxes)
    # Pictures are seldom asked for, so the page waits compressed.
    stored = io.BytesIO()
    image.save(stored, "PNG", compress_level=1)
    return [_line(row, page, stored.getvalue()) for row in _rows(pieces)]


@cache
def _engine() -> Any:
    # ONNX Runtime reports to its maker and writes a device ID to disk, unless told not to before it loads.
    os.environ["ORT_DISABLE_TELEMETRY"] = "1"
    try:
        import onnxruntime
        import rapidocr

        onnxruntime.disable_telemetry_events()
        # Left to find its own models, RapidOCR would download any that it missed.
        models = Path(rapidocr.__file__).parent / "models"
        paths = {f"{task}.model_path": str(max(models.glob(f"*_{task.lower()}_*.onnx"))) for task in ("Det", "Rec")}
    except (ImportError, OSError, ValueError):
        raise InputError(
            "This is a scan, and the `scans` extra that reads scans is installed but does not start. "
            "Install it again, or type the wording in."
        ) from None
    settings = {
        "Global.log_level": "critical",
        "Global.max_side_len": _FINDING_SIDE,
        # Its own test for upside-down writing goes line by line, and loses good lines.
        "Global.use_cls": False,
        "Global.use_rec": False,
        "Global.return_word_box": True,
        "Det.limit_type": "max",
        "Rec.rec_batch_num": 1,
    }
    return rapidocr.RapidOCR(params=paths | settings)


def _find_writing(image: Image.Image, page: int) -> list[Floats]:
    # On a square-ish sheet, a sliver of an image is neither blown up nor shrunk to nothing.
    least = max(max(image.size) // 4, 64)
    sheet = Image.new("L", (max(image.width, least), max(image.height, least)), 255)
    sheet.paste(image)
    found = _engine()(np.asarray(sheet.convert("RGB"))).boxes
    boxes = [] if found is None else [np.asarray(box, dtype=np.float64) for box in found]
    if len(boxes) > _MOST_PIECES:
        raise InputError(f"Page {page} is over the limit of {_MOST_PIECES} pieces of writing. Leave that page out.")
    return boxes


def _turn_to_upright(image: Image.Image, boxes: list[Floats]) -> float:
    """Degrees counterclockwise. The longest lines give the slant, and read better one way up than the other."""
    lying = [box if _width(box) >= _height(box) else np.roll(box, -1, axis=0) for box in boxes]
    longest = sorted(lying, key=_width, reverse=True)[:9]
    # Doubling the angles makes a line and its reverse agree.
    slant = np.angle(sum(complex(*(box[1] - box[0])) ** 2 for box in longest), deg=True) / 2
    heading = np.array([math.cos(math.radians(slant)), math.sin(math.radians(slant))])
    forward = [box if (box[1] - box[0]) @ heading > 0 else np.roll(box, 2, axis=0) for box in longest[:3]]
    samples = [_part(box, 0, min(1, 12 * _height(box) / _width(box))) for box in forward]
    as_is, reverse = (
        sum(piece.score * len(piece.text) for piece in _recognize(image, [np.roll(box, by, axis=0) for box in samples]))
        for by in (0, 2)
    )
    return float(slant if as_is >= reverse else slant + 180)


def _recognize(image: Image.Image, boxes: list[Floats]) -> list[_Piece]:
    if not boxes:
        return []
    # A box can stop just short of a leading minus sign.
    boxes = [_part(box, 0, 1, margin=0.25) for box in boxes]
    read = _engine().recognize_txt([np.asarray(_strip(image, box).convert("RGB")) for box in boxes])
    pieces = []
    for box, written, score, words in zip(boxes, read.txts, read.scores, read.word_results, strict=True):
        if text := written.strip().translate(_NARROW):
            marks = [index for index, character in enumerate(text) if not character.isspace()]
            columns = np.concatenate(words.word_cols) + 0.5
            along = np.interp(range(len(text)), marks, columns) / words.line_txt_len
            pieces.append(_Piece(box, text, along, score))
    return pieces


def _rows(pieces: list[_Piece]) -> list[list[_Piece]]:
    """Each piece continues the row that ends level with its start, which follows a photograph's slant."""
    rows: list[list[_Piece]] = []
    for piece in sorted(pieces, key=lambda piece: piece.box[0, 0]):
        ended = [row for row in rows if row[-1].box[1, 0] < piece.box[0, 0] + 2 * _height(piece.box)]
        drops = [abs(row[-1].box[1:3, 1].mean() - piece.box[::3, 1].mean()) for row in ended]
        row = ended[int(np.argmin(drops))] if ended else None
        if row and min(drops) < min(_height(piece.box), _height(row[-1].box)) / 2:
            row.append(piece)
        else:
            rows.append([piece])
    return sorted(rows, key=lambda row: row[0].box[::3, 1].mean())


def _line(row: list[_Piece], page: int, stored: bytes) -> Line:
    text, places = "", []
    for before, piece in zip([None, *row], row, strict=False):
        if before:
            text += "\t" if piece.box[0, 0] - before.box[1, 0] > _height(piece.box) / 2 else " "
            places.append((before.box, 1.0))
        text += piece.text
        places += [(piece.box, along) for along in piece.along]
    return Line(text, page, partial(_picture, stored, places), min(piece.score for piece in row) >= _CLEAR)


def _picture(stored: bytes, places: list[tuple[Floats, float]], start: int, end: int) -> Image.Image:
    left, right = (_part(box, along, along, _CONTEXT) for box, along in (places[start], places[end - 1]))
    return _strip(Image.open(io.BytesIO(stored)), np.array([left[0], right[1], right[2], left[3]]))


def _part(box: Floats, start: float, end: float, margin: float = 0.0) -> Floats:
    """The box between two shares of its length, and a margin in line heights beyond each."""
    beyond = margin * _height(box) / _width(box)
    shares = np.array([[start - beyond], [end + beyond]])
    top, bottom = box[0] + shares * (box[1] - box[0]), box[3] + shares * (box[2] - box[3])
    return np.concatenate([top, bottom[::-1]])


def _strip(image: Image.Image, box: Floats) -> Image.Image:
    """What is in a box, set level."""
    size = math.ceil(_width(box)), math.ceil(_height(box))
    corners = box[[0, 3, 2, 1]].ravel().tolist()
    level = image.transform(size, Image.Transform.QUAD, corners, Image.Resampling.BICUBIC, fillcolor=255)
    return level.resize((math.ceil(size[0] * _STRIP_HEIGHT / size[1]), _STRIP_HEIGHT))


def _width(box: Floats) -> float:
    return max(math.dist(box[0], box[1]), 1.0)


def _height(box: Floats) -> float:
    return max(math.dist(box[0], box[3]), 1.0)
