"""An answer as HTML: a part of a notebook, or a whole page that works offline."""

import base64
from importlib.resources import files

import jinja2

from miners._base.notices import one_line
from miners._subgroups.answers.blocks import Block


def answer_html(blocks: list[Block], title: str | None = None, picture: bytes | None = None) -> str:
    """Return a part of a page, or with a title a whole page."""
    environment = jinja2.Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
    environment.filters["one_line"] = one_line
    template = environment.from_string(files(__package__).joinpath("page.html.jinja").read_text("utf-8"))
    return template.render(
        blocks=blocks,
        title=one_line(title or ""),
        is_whole=title is not None,
        picture=picture and base64.b64encode(picture).decode(),
    )
