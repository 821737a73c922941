"""Tables as pandas data frames. Nothing else needs pandas, so it loads on first use."""

from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

from milepay.instances.errors import InputError, suggestion

DataFrame: TypeAlias = Any


def frame(rows: Iterable[Mapping[str, Any]], columns: Iterable[str]) -> DataFrame:
    """Whatever is not known is missing in pandas' sense, and days are its timestamps."""
    try:
        import pandas
    except ImportError:
        raise ImportError("A data frame needs pandas. Install it with: pip install pandas") from None
    table = pandas.DataFrame(list(rows), columns=list(columns))
    for name in table.columns:
        if name.endswith("date"):
            table[name] = pandas.to_datetime(table[name])
    return table


def frame_of(owner: object, table: str, kinds: Mapping[str, Any]) -> DataFrame:
    """One of the lists of records that ``owner`` has under the names of ``kinds``."""
    if table not in kinds:
        raise InputError(f"there is no table {table!r}. {suggestion(str(table), kinds)}")
    return frame(map(dict, getattr(owner, table)), kinds[table].model_fields)
