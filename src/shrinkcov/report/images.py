"""A gallery's figures as the page embeds them."""

import base64
import io
from pathlib import Path
from typing import Any

from PIL import Image

from shrinkcov.files import read_table

_PIXELS_PER_INCH = 110  # on the page, where a figure's text then matches the prose
_MAX_DPI = 200  # sharp on a dense screen


def gallery(folder: Path) -> dict[str, dict[str, Any]]:
    """Each figure's `caption`, `path` and `link` (from the page, less the suffix), by name."""
    return {
        row.name: {
            "caption": row.caption,
            "path": folder / f"{row.name}.png",
            "link": f"{folder.parent.name}/{folder.name}/{row.name}",
        }
        for row in read_table(folder / "captions.tsv", ("name", "caption")).itertuples()
    }


def embedded(figure: dict[str, Any]) -> dict[str, Any]:
    """`figure` with its `source` and `width`: its SVG, or else WebP, a third as large as PNG."""
    with Image.open(figure["path"]) as image:
        dpi = image.info["dpi"][0]
        width = round(image.width / dpi * _PIXELS_PER_INCH)
        vector = figure["path"].with_suffix(".svg")
        kind, data = (
            ("svg+xml", vector.read_bytes()) if vector.exists() else ("webp", _webp(image, dpi))
        )
    source = f"data:image/{kind};base64,{base64.b64encode(data).decode()}"
    return {**figure, "source": source, "width": width}


def _webp(image: Image.Image, dpi: float) -> bytes:
    image, scale = image.convert("RGB"), min(1, _MAX_DPI / round(dpi))
    image.thumbnail((min(image.width * scale, 16_000), 16_000))  # the format's limit
    buffer = io.BytesIO()
    image.save(buffer, "webp", quality=88, method=1)
    return buffer.getvalue()
