"""A run of release 0.1.0 goes on with the defaults that its model had then."""

from __future__ import annotations

from dataclasses import replace

from mechopt.optimize.adapters.loading import parse_study
from mechopt.optimize.model.declarations import Value
from mechopt.optimize.study.document import parse_toml
from mechopt.optimize.study.study import Study


def changed_defaults(study: Study) -> dict[str, Value]:
    """The former default of each input that has a new one, and that `study` leaves to it."""
    former = study.model.former_defaults if study.model else {}
    stated = parse_toml(study.text).get("fixed", {})
    return {n: value for n, value in former.items() if n in study.constants and n not in stated}


def with_former_defaults(study: Study) -> Study:
    """They are written under [fixed], so that every copy of the study means the same."""
    if not (former := changed_defaults(study)):
        return study
    import tomlkit

    document = tomlkit.parse(study.text)
    document.setdefault("fixed", tomlkit.table()).update(former)
    pinned = parse_study(
        tomlkit.dumps(document),
        study.folder,
        name=study.name,
        source=study.source,
        model=study.live_model,
    )
    return replace(pinned, search=study.search)
