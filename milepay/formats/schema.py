"""The JSON Schema of a project file. ``python -m milepay.formats.schema`` writes it anew."""

import json
from pathlib import Path
from typing import Any

from pydantic.json_schema import GenerateJsonSchema

from milepay.formats.output import write_text
from milepay.instances.data.project import Project

SCHEMA_FILE = Path(__file__).parents[1] / "project.schema.json"


class _Generator(GenerateJsonSchema):
    def encode_default(self, dft: Any) -> Any:
        return dict(dft) if isinstance(dft, dict) else super().encode_default(dft)  # a frozen dictionary


def schema_json() -> str:
    schema: dict[str, Any] = {
        "$schema": "https://json-schema.org/draft/2020-12/schema"
    } | Project.model_json_schema(schema_generator=_Generator)
    schema["properties"] = {"$schema": {"type": "string"}} | schema["properties"]
    return json.dumps(schema, indent=1) + "\n"


if __name__ == "__main__":
    write_text(SCHEMA_FILE, schema_json())
