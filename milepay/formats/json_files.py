"""milepay's own files: projects, results and schedules in JSON."""

import json
from pathlib import Path
from typing import Any

from milepay.formats.documents import read_document
from milepay.formats.reading import Reading
from milepay.formats.spelling import Spelling
from milepay.formats.typed_fields import typed
from milepay.instances.data.project import FORMAT, Project
from milepay.instances.data.result import Result
from milepay.instances.errors import InputError, located


def read_project(path: Path, reading: Reading) -> Project:
    document = read_document(path, reading)
    if "status" in document and "starts" in document:
        raise InputError("is a result, and not a project. Give the project's file first.")
    return reading.project(typed(document, Spelling(reading)))


def holds_project(path: Path) -> bool:
    with located(path):
        data = read_document(path, Reading())
    return "activities" in data and "starts" not in data


def _saved_modes(modes: object) -> dict[str, str]:
    if not (isinstance(modes, dict) and all(isinstance(mode, str | int) for mode in modes.values())):
        raise InputError('modes should be an object such as {"activity id": "mode id"}. Correct it.')
    return {name.strip(): str(mode).strip() for name, mode in modes.items()}


def read_schedule(path: Path) -> Result | dict[str, Any]:
    """Read a saved result whole, or the ``starts`` and ``modes`` of any other JSON object."""
    with located(path):
        data = read_document(path, Reading())
        if {"format", "status", "cash_flows"} <= data.keys():
            return Result.parse(data)
        if not isinstance(starts := data.get("starts"), dict):
            raise InputError('holds no schedule. Give an object with "starts": {"activity id": period}.')
        starts = {name.strip(): start for name, start in starts.items()}
        if data.get("modes"):
            return Result(status="unknown", starts=starts, modes=_saved_modes(data["modes"]))
        return starts


def saved_result(path: Path) -> Result | None:
    """What a saved result or protected plan shows of its project: its fingerprint, starts and value."""
    try:
        data = read_document(path, Reading()) if path.suffix.lower() == ".json" else {}
        shown = {
            field: data[field]
            for field in ("fingerprint", "starts", "npv", "modes", "schedules")
            if field in data
        }
        return Result.parse(shown | {"status": "unknown"}) if "format" in data else None
    except InputError:
        return None


def project_json(project: Project) -> str:
    """The project with one line per entry, without the fields that are at their default."""
    data: dict[str, Any] = {"format": FORMAT} | project.model_dump(mode="json", exclude_defaults=True)
    data["discount"] = {"rate": 0} | data.get("discount", {})
    for activity in data["activities"]:
        if "after" in activity:
            activity["after"] = [link if len(link) > 1 else link["id"] for link in activity["after"]]
    return line_per_entry(data)


def result_json(result: Result) -> str:
    return line_per_entry(result.model_dump(mode="json"))


def line_per_entry(data: dict[str, Any]) -> str:
    def compact(value: object) -> str:
        return json.dumps(value, ensure_ascii=False)

    def field(value: object) -> str:
        if isinstance(value, list) and value:
            return "[\n" + ",\n".join(f"    {compact(entry)}" for entry in value) + "\n  ]"
        return compact(value)

    return "{\n" + ",\n".join(f"  {compact(key)}: {field(value)}" for key, value in data.items()) + "\n}\n"
