"""A paper as one HTML page that needs nothing else."""

import base64

import jinja2

import resources
from core.report.blocks import Paper, Picture


def _address(picture: Picture) -> str:
    kind = "png" if picture.format == "png" else "svg+xml"
    return f"data:image/{kind};base64,{base64.b64encode(picture.data).decode()}"


def to_html(paper: Paper) -> bytes:
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters |= {"address": _address, "kind": lambda block: type(block).__name__}
    template = environment.from_string(resources.text("report.html"))
    return template.render(paper=paper, style=resources.text("report.css")).encode(errors="replace")
