"""This module finds the column or attribute that is the weight. Any other is harmless, or is named to the user."""

import re
from typing import Any

from graphdb.graphs.formats.accounting.nested import DRAWING, WRAPPERS
from graphdb.graphs.formats.draft import Draft, Options, Way
from graphdb.graphs.formats.text import LineError, quoted
from graphdb.graphs.weights import FALSE, MISSING, TRUE, WAY_OUT, Unclear, agreed_weight, are_flags_or_ids, as_decimal

TIME = re.compile(r"(start|end)?[ _.]?time|.*(stamp|date|year)|ts?|day|month|week|start|end|(spell|slice)s\..*", re.I)
TIMESTAMP = r"1[0-9]{9}([0-9]{3})?"
_CALLED_WEIGHT = re.compile(r"value|.*weight.*", re.IGNORECASE)
_RATE = r"(.*[\W_])?per[\W_]?year|.*(/|(?-i:Per))year"  # ends like a time, but is a measure
_NO_MEASURE = re.compile(rf"(?!{_RATE})({TIME.pattern})|.*layer|group|colou?r", re.IGNORECASE)
_IDENTITY = re.compile(r"(edge[ _.]?|su)?id|(networkx_)?key|index|idx|(source|target)port", re.IGNORECASE)
_PROSE = re.compile(r"(edge )?label|(shared.)?name|notes?|comment|remark|desc(ription)?|title|site|url", re.IGNORECASE)
_ID = r"(.*[\W_])?(edge|link|row|rel|osm|object|[ef]|[sug]?u)?(id|key)|.*(?-i:[a-z](I[dD]|Key))|row|index|idx"
_NEVER_A_WEIGHT = re.compile(rf"{_ID}|name|type|interaction|notes?|comment|source|target|relation", re.IGNORECASE)
_STYLE = r"colou?r|thickness|(?<!band)width|shape|style|font|opacity|transparency|curv|dash|label.|arrow"
_FOR_A_TOOL = re.compile(rf"[_~].*|igraph.*|.*edgekey|.*({_STYLE}).*|(.*[\W_])?(alpha|lty|lwd|pos|[xyz]\d?)", re.I)
_NUMBER = re.compile(r"\s*+[-+]?(\d++[.,/]?+\d*+|\.\d++)(e[-+]?\d++)?\s*+", re.IGNORECASE)
_LIKE_A_NUMBER = re.compile(r"[-+.,0-9]|(nan|inf|false)$", re.IGNORECASE)


def _has_numbers(draft: Draft, name: str) -> bool:
    """Return whether a column or attribute holds a number. In a column a faulty one counts, to be refused later."""
    is_number = _LIKE_A_NUMBER.match if name in draft.columns else _NUMBER.fullmatch
    values = (part for value in draft.facts[name].values() for part in (value if type(value) is tuple else [value]))
    return any(isinstance(value, Unclear) or is_number(as_decimal(value)) for value in values)


def _is_id_style_or_prose(draft: Draft, name: str) -> bool:
    if _IDENTITY.fullmatch(name):
        return not any(re.fullmatch(r"\d*\.\d*[1-9]\d*", str(value)) for value in draft.facts[name].values())
    if DRAWING.fullmatch(name) or (name in ("r", "g", "b") and draft.facts.keys() >= set("rgb")):
        return name not in draft.columns or not _has_numbers(draft, name)
    return bool(_PROSE.fullmatch(name)) and not _has_numbers(draft, name)


def _is_no_measure(draft: Draft, name: str) -> bool:
    """Return whether a column or attribute seems to hold times, groups, flags or ids, and is not named a weight."""
    values = draft.facts[name].values()
    are_timestamps = all(re.fullmatch(TIMESTAMP, str(value)) for value in values)
    is_suspect = are_timestamps or name in draft.times or _NO_MEASURE.fullmatch(name) or are_flags_or_ids(values)
    return bool(is_suspect) and not _CALLED_WEIGHT.fullmatch(name)


def _weight_candidates(draft: Draft, options: Options, names: list[str]) -> tuple[list[str], str | None]:
    """Return the `names` that could be the weight, and any reason for doubt. --weight overrides, and must exist."""
    if options.weight is not None:
        wanted = WRAPPERS.sub("", str(options.weight))
        alike = [wanted] if wanted in draft.facts else [name for name in draft.facts if name.lower() == wanted.lower()]
        if not (alike := [draft.chosen] if draft.chosen in draft.facts else alike[:1]):
            choices = f"choose from {quoted(draft.facts)}" if draft.facts else "the edges have none, so leave it out"
            raise LineError(0, f"--weight {wanted[:40]!r} is no column or attribute with values; {choices}")
        return alike, None
    # A column of times or flags may be meant as the weight, unless the rows are counted.
    suspects = [] if options.repeats == "sum" else [*draft.columns, "time"]
    names = [name for name in names if name in suspects or not _is_no_measure(draft, name)]
    columns = [name for name in names if name in draft.columns and name.lower() != "label"]
    called = [name for name in columns if "weight" in name.lower() or name.startswith("column ")]
    called += [name for name in names if name not in draft.columns and name.lower() in ("weight", "value")]
    numeric = [name for name in names if not _NEVER_A_WEIGHT.fullmatch(name) and _has_numbers(draft, name)]
    measures = [name for name in numeric if not (options.unweighted or _is_no_measure(draft, name))]
    found = called or [name for name in measures if name in columns] or [name for name in numeric if name in columns]
    attributes = [name for name in numeric if name not in draft.columns and not _FOR_A_TOOL.fullmatch(name)]
    if attributes and not found and draft.form != "networkx":
        return attributes, f"the weight could be the attribute {quoted(attributes)}; if so, choose it with --weight"
    if found and all(_is_no_measure(draft, name) or name.lower().endswith("time") for name in found):
        advice = "if it is one, give --weight" + (", or else count the rows with --repeats sum" if suspects else "")
        return found, f"{quoted(found)} do{'' if found[1:] else 'es'} not look like a weight; {advice}"
    return found, None


def find_weights(draft: Draft, options: Options, names: list[str]) -> tuple[list[str], dict[int, Any]]:
    """Return the columns that give weights, from --weight or `names`, and the raw or Unclear weights by link index."""
    names, doubt = _weight_candidates(draft, options, names)
    given: dict[int, dict[str, Any]] = {}
    for name in names:
        for at, value in draft.facts[name].items():
            if type(value) is tuple and isinstance(value := agreed_weight(dict(enumerate(value)), "values"), Unclear):
                value = Unclear(f"{name!r} has several values, as if it changed with time, so keep one")
            given.setdefault(at, {})[name] = value
    kind = "columns" if set(names) & set(draft.columns) else "attributes"
    weights = {at: agreed_weight(values, kind) for at, values in given.items()}
    spellings = {str(value).lower() for value in weights.values()}
    if doubt and (options.unweighted or spellings <= set(TRUE) or spellings <= set(FALSE)):  # no need to ask
        return [], {}
    return names, dict.fromkeys(weights, Unclear(doubt)) if doubt else weights


def _settle_missing_entries(draft: Draft, options: Options) -> None:
    """Refuse each weight such as NA, make it 0, or keep it. It may mean no edge, so keeping it leaves a note."""
    gaps = {at: link for at, link in enumerate(draft.links) if isinstance(link[2], str) and link[2].lower() in MISSING}
    pairs = {link[:2] for link in gaps.values()}
    for at, (a, b, word, way, line) in gaps.items():
        has_mirror = draft.is_matrix and way is Way.ARC and (b, a) not in pairs
        is_harmless = a == b or (has_mirror and options.undirected)
        if is_harmless or (draft.is_matrix and options.unweighted):
            draft.links[at] = (a, b, 0, way, line)
        elif draft.is_matrix:
            mirror = "--undirected reads the other triangle, " if has_mirror else ""
            advice = f"write 0 for no edge, or {mirror}--unweighted takes it for none and ignores the weights"
            raise LineError(line, f"at {draft.edge_name(a, b)}, the entry {word!r} is no finite number; {advice}")
        elif word.lower().strip("-") not in ("nan", "inf", "infinity", "none") and len(gaps) < len(draft.links):
            raise LineError(line, f"the weight is {word!r}, so this row may be no edge; remove it, or give a weight")
        if not is_harmless:
            draft.notes.setdefault(f"{word!r} is taken for {'no' if draft.is_matrix else 'an'} edge", line)


def settle_weights(draft: Draft, options: Options, used: set[str]) -> None:
    """Move the weights from the draft's attributes into its links, and note unread attributes, except those `used`."""
    names = [name for name in draft.facts if name not in used and not _is_id_style_or_prose(draft, name)]
    chosen, weights = find_weights(draft, options, names)
    for at, weight in weights.items():
        a, b, _, way, line = draft.links[at]
        draft.links[at] = (a, b, weight, way, line)
    if draft.is_matrix or draft.columns:
        _settle_missing_entries(draft, options)
    is_decided = options.unweighted or options.weight is not None
    if not (chosen or is_decided) and (apart := [name for name in draft.asides if "weight" in name.lower()]):
        raise LineError(0, f"{quoted(apart)} may hold weights, apart from the edges; move them there, or {WAY_OUT}")
    numeric = [name for name in names if name not in chosen and _has_numbers(draft, name)]
    settled = [name for name in numeric if is_decided and not are_flags_or_ids(draft.facts[name].values())]
    if unread := [name for name in names if name not in chosen and name not in settled] + draft.asides:
        taken = f"{chosen[0]!r} is the weight, and " if chosen and not options.unweighted else ""
        advice = "; --weight chooses a column or attribute" if numeric and not is_decided else ""
        draft.notes[f"{taken}{quoted(unread)} {'are' if unread[1:] else 'is'} ignored{advice}"] = 0
    # Without a header, fractions after the ends are weights, but whole numbers may be times, codes or vertices.
    is_usual = chosen == ["column 3"] and not all(str(weight).isdigit() for weight in weights.values())
    if not (is_decided or is_usual or all(map(_CALLED_WEIGHT.fullmatch, chosen)) or set(weights.values()) <= {*TRUE}):
        draft.guesses.append(f"{quoted(chosen)} is taken for the weight, which --weight or --unweighted would settle")
    draft.facts = {name: values for name, values in draft.facts.items() if name not in chosen and name not in used}
    draft.details["zeros from" if options.unweighted else "weight"] = quoted(chosen)
    draft.details["ignored"] = quoted([*draft.facts, *draft.asides])
