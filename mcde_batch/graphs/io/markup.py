"""XML, streamed through expat, which lets entity declarations be refused before any expands."""

import re
from collections.abc import Callable
from typing import IO
from xml.parsers import expat

from mcde_batch.errors import InputError
from mcde_batch.graphs.io.content import Content

_DECLARED_ENCODING = re.compile(rb"\s*<\?xml[^>]*encoding\s*=\s*[\"']([\w.-]+)")


def parse(
    content: Content,
    start: Callable[[str, dict[str, str]], None],
    end: Callable[[str], None],
    characters: Callable[[str], None] | None = None,
) -> None:
    """Call these for each element. An `InputError` that they raise is given its line."""
    text = _utf8(content)
    body = text.lstrip()
    skipped = text.count(b"\n", 0, len(text) - len(body))
    parser = expat.ParserCreate("utf-8")
    parser.buffer_text = True
    parser.StartElementHandler = start
    parser.EndElementHandler = end
    parser.CharacterDataHandler = characters
    parser.EntityDeclHandler = _refuse_entity
    try:
        parser.Parse(body, True)
    except expat.ExpatError as error:
        cause = f"the XML is truncated or malformed: {expat.ErrorString(error.code)}"
        raise InputError(cause, line=error.lineno + skipped) from None
    except InputError as error:
        raise InputError(error.cause, line=parser.CurrentLineNumber + skipped) from None


def check_no_entities(stream: IO[bytes]) -> None:
    """Read up to the first element, for XML that another library is about to parse."""
    parser, opened = expat.ParserCreate(), list[str]()
    parser.EntityDeclHandler = _refuse_entity
    parser.StartElementHandler = lambda tag, _: opened.append(tag)
    try:
        while not opened and (chunk := stream.read(4096)):
            parser.Parse(chunk)
    except expat.ExpatError:
        return  # it is not XML, so nothing in it will be expanded


def required(attributes: dict[str, str], tag: str, name: str) -> str:
    if not (value := attributes.get(name, "").strip()):
        raise InputError(f"this {tag} has no {name}")
    return value


def _utf8(content: Content) -> bytes:
    """Return the XML as UTF-8. Valid UTF-8 overrules a declaration, which editors leave."""
    try:
        content.text.decode()
    except UnicodeDecodeError:
        declared = _DECLARED_ENCODING.match(content.text)
        try:
            return content.data.decode(declared[1].decode() if declared else "utf-8").encode()
        except (LookupError, ValueError):
            return content.name(content.text).encode()
    return content.text


def _refuse_entity(*_: object) -> None:
    raise InputError("the XML declares an entity; entities are not expanded, so write it out")
