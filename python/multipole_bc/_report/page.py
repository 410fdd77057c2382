"""Writes the report as one HTML file, which holds its pictures and needs no other file."""

from __future__ import annotations

from base64 import b64encode
from html import escape

import matplotlib.style
import numpy as np

from multipole_bc._files import FileName, check_writable, replace_file
from multipole_bc._report import pictures
from multipole_bc._report.field import Field
from multipole_bc._report.pictures import Picture
from multipole_bc._report.style import whole_page
from multipole_bc._tables import Rows, defect_rows, name_of, pretty, rows_as_html, table_of
from multipole_bc.errors import InputError, MultipoleError
from multipole_bc.results import Defect, Hop

_NO_ATOMS = (
    "The displacement field and its decay need the atoms. Give the file that the keyword dump has "
    "written too, or call barrier with images=True."
)


def report(result: Defect | Hop, output: FileName, *, name: str = "") -> None:
    """Write the figures and pictures of a result into one HTML file. `name` heads the page."""
    if not isinstance(result, (Defect, Hop)):
        raise InputError(
            f"{result!r} is no result. Give what solve, barrier or load returns.",
            code="illegal_value",
            values={"value": str(result), "keyword": "result", "wanted": "a Defect or a Hop"},
        )
    check_writable({"output": output})
    replace_file(output, _page(result, name))


def _field_of(result: Defect | Hop) -> Field | None:
    if isinstance(result, Defect):
        return None if result.frame is None else Field(result, result, result.frame)
    if not result.frames:
        return None
    return Field(result.start, result.saddle, result.frames[int(np.argmax(result.path.energy))])


def _run_rows(defect: Defect) -> Rows:
    data, host = defect.data, defect.host
    energy, length = pretty(defect.units.energy), pretty(defect.units.length)
    settings = data["settings"]
    if defect.tolerance is not None:
        settings["tolerance"] = f"{defect.tolerance:.2g}"
    versions = data["versions"] if isinstance(data.get("versions"), dict) else {}
    method = ("order", "predictor", "terms", "window", "tolerance", "host", "stability")
    basis = ", ".join(map(name_of, host.basis))
    return [
        ("Host", f"{basis} in each cell, with {host.energy_per_atom:.10g} {energy} per atom"),
        ("Pair style", str(settings.get("pair_style"))),
        ("Free atoms", f"{settings['free_atoms']} within {defect.radius:.4g} {length}"),
        ("Settings", ", ".join(f"{key} {settings[key]}" for key in method if key in settings)),
        ("Versions", ", ".join(f"{program} {version}" for program, version in versions.items())),
    ]


def _figure(picture: Picture, subject: str = "") -> str:
    title, data = escape(picture.title + subject), b64encode(picture.png).decode()
    return (
        f'<h2>{title}</h2>\n<figure><img alt="{title}" src="data:image/png;base64,{data}">\n'
        f"<figcaption>{escape(picture.caption)}</figcaption></figure>"
    )


def _decay(field: Field, subject: str) -> str:
    """A point defect's far field comes from the plugin, and the rest of the page needs none."""
    try:
        return _figure(pictures.decay_picture(field), subject)
    except MultipoleError as error:
        return f'<p class="aside">The decay of the field is not shown. {escape(str(error))}</p>'


def _page(result: Defect | Hop, name: str) -> str:
    table, field = table_of(result), _field_of(result)
    defect = result.start if isinstance(result, Hop) else result
    name = name.encode(errors="replace").decode()  # A file's name need not be valid UTF-8.
    parts = [
        f'<h1>{escape(table.title)}</h1>\n<p class="aside">{escape(name)}</p>',
        *(f'<p class="warning">{escape(warning)}</p>' for warning in table.warnings),
        rows_as_html(table.rows),
    ]
    of_start, at_saddle = ("", "") if defect is result else (", at the start", ", at the saddle")
    with matplotlib.style.context("default"):
        if isinstance(result, Hop):
            parts += [_figure(pictures.path_picture(result))]
            parts += ["<h2>The start</h2>", rows_as_html(defect_rows(defect))]
        parts.append(_figure(pictures.error_picture(defect), of_start))
        if field is None:
            parts.append(f'<p class="aside">{_NO_ATOMS}</p>')
        else:
            parts += [_figure(pictures.cut_picture(field), at_saddle), _decay(field, at_saddle)]
    parts += ["<h2>The run</h2>", rows_as_html(_run_rows(defect))]
    return whole_page(name or table.title, parts)
