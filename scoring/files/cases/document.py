"""A case file as plain JSON data: loading, saving, and putting answers in or taking them out."""

import codecs
import copy
import json
from collections.abc import Iterator, Mapping
from typing import Any

from scoring.methods.limits import MAX_UPLOAD_BYTES
from scoring.methods.wording import Refusal

Document = dict[str, Any]
ANSWER_KEYS = ("value", "scores", "votes", "counted_as_worst")


def load_document(content: bytes) -> Document:
    if len(content) > MAX_UPLOAD_BYTES:
        raise Refusal("The file is larger than the limit of %(limit)s MB.", limit=MAX_UPLOAD_BYTES // 1024**2)
    try:
        document = json.loads(_decode(content), object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise Refusal(
            "The file is not valid JSON: see line %(line)s, column %(column)s.", line=error.lineno, column=error.colno
        ) from None
    except Refusal:
        raise
    except (RecursionError, ValueError):
        raise Refusal("The file is nested too deeply, or holds a number too long, to be a case file.") from None
    if not isinstance(document, dict):
        raise Refusal("A case file is one JSON object with a “tree”.")
    return document


def dump_document(document: Document) -> bytes:
    return (json.dumps(document, ensure_ascii=False, indent=1) + "\n").encode()


def walk_document(node: Document) -> Iterator[Document]:
    """A well-formed node and all below it, parents first."""
    yield node
    for child in node.get("children") or ():
        yield from walk_document(child)


def with_answers(system: Document, answers: Mapping[str, Document], facts: Mapping[str, float] | None) -> Document:
    """The case file of an index system and one enterprise's answers by leaf code."""
    case = copy.deepcopy(system)
    for node in walk_document(case["tree"]):
        node.update(answers.get(node["code"], {}))
    if facts:
        case["facts"] = dict(facts)
    return case


def split_answers(case: Document) -> tuple[Document, dict[str, Document]]:
    """A well-formed case's index system, and its answers by leaf code."""
    system = copy.deepcopy(case)
    system.pop("facts", None)
    answers = {
        node["code"]: {key: node.pop(key) for key in ANSWER_KEYS if key in node}
        for node in walk_document(system["tree"])
    }
    return system, {code: answer for code, answer in answers.items() if answer}


def _decode(content: bytes) -> str:
    detected = json.detect_encoding(content)
    fallback = ["gb18030"] if detected == "utf-8" and not content.startswith(codecs.BOM_UTF8) else []
    for encoding in (detected, *fallback):
        try:
            return content.decode(encoding)
        except UnicodeDecodeError:
            continue
    raise Refusal("The file is not text in UTF-8, UTF-16 or GB18030.")


def _without_repeats(pairs: list[tuple[str, Any]]) -> Document:
    found: Document = {}
    for key, value in pairs:
        if key in found:
            owner = dict(pairs).get("code")
            if isinstance(owner, str):
                raise Refusal("Node %(node)s gives “%(key)s” twice.", node=owner, key=key)
            raise Refusal("The file gives “%(key)s” twice in one place.", key=key)
        found[key] = value
    return found
