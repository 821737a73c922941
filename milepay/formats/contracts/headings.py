"""Settings under the wrong TOML heading: their own is still turned off, or they were added at the end."""

from collections.abc import Iterator, Mapping
from typing import Any

from milepay.instances.data.record import Location, Record, place_of


def take_misplaced(
    document: dict[str, Any], top: type[Record], headings: Mapping[str, type[Record]]
) -> list[str]:
    """Take out each setting that belongs to another part of the file, and say where it should go."""
    mistakes = []
    for path, entry, kind in _entries(document, top, headings):
        for name in [name for name in entry if name not in kind.model_fields]:
            homes = [heading for heading, other in headings.items() if name in other.model_fields]
            if name in top.model_fields and not homes:
                remedy = "belongs at the top of the file. Move it above the first heading."
            elif homes:
                remedy = f"belongs under {' or '.join(homes)}. Move it there, or turn that heading on."
            else:
                continue
            mistakes.append(f"{place_of((*path, name), document)} {remedy}")
            del entry[name]
    return mistakes


def _entries(
    document: dict[str, Any], top: type[Record], headings: Mapping[str, type[Record]]
) -> Iterator[tuple[Location, dict[str, Any], type[Record]]]:
    yield (), document, top
    for heading, kind in headings.items():
        given = document.get(name := heading.strip("[]"))
        if isinstance(given, dict):
            yield (name,), given, kind
        elif isinstance(given, list):
            yield from (((name, n), entry, kind) for n, entry in enumerate(given) if isinstance(entry, dict))
