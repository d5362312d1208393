"""An answer as HTML: a part of a notebook, or a whole page that works offline."""

import base64
from importlib.resources import files

import jinja2

from miners._base.notices import one_line
from miners._discovery.findings import Discovery
from miners._output.findings.narration import blocks_of


def answer_html(discovery: Discovery, picture: bytes | None = None) -> str:
    """Return a part of a page, or with a PNG picture a whole page."""
    environment = jinja2.Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
    environment.filters["one_line"] = one_line
    template = environment.from_string(files(__package__).joinpath("page.html.jinja").read_text("utf-8"))
    return template.render(
        blocks=blocks_of(discovery),
        title=one_line(discovery.explanations[0].objective.name),
        is_whole=picture is not None,
        picture=picture and base64.b64encode(picture).decode(),
    )
