"""The look that all pages share: their head, their colours and their last line."""

from __future__ import annotations

from collections.abc import Iterable
from html import escape

# Colour-blind readers can tell these colours apart too.
BLUE, ORANGE, GREEN, GREY = "#0072b2", "#e69f00", "#009e73", "#666666"
RED, PURPLE, SKY = "#d55e00", "#cc79a7", "#56b4e9"

_HEAD = """<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy"
      content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<style>
body { font: 16px/1.45 system-ui, sans-serif; color: #1b1b1b; background: #fff; max-width: 60rem;
       margin: 2rem auto; padding: 0 1rem; overflow-wrap: break-word }
h1 { margin-bottom: 0 }
h2 { margin: 2rem 0 .5rem; border-bottom: 1px solid #ccc; break-after: avoid }
table { display: block; overflow-x: auto; border-collapse: collapse }
th, td { padding: .2rem 1.5rem .2rem 0 }
figure { margin: 0; break-inside: avoid }
img { width: 100% }
figcaption, .aside { color: #555 }
.warning { background: #fff3d6; border-left: 4px solid #e69f00; padding: .5rem .8rem }
"""
_CITATION = (
    "The method is that of Braun, Ortner, Wang and Zhang, Higher-order far-field boundary "
    "conditions for crystalline defects, SIAM J. Numer. Anal. (2025), doi:10.1137/24M165836X, "
    "arXiv:2210.05573."
)


def whole_page(title: str, parts: Iterable[str], more_style: str = "") -> str:
    """Make a page of these pieces of HTML. Its policy lets it run no script and load no file."""
    head = f"{_HEAD}{more_style}</style>\n<title>{escape(title)}</title>\n</head>\n<body>"
    return "\n".join([head, *parts, f'<p class="aside">{_CITATION}</p>', "</body>\n</html>\n"])
