"""Several things typed in one cell."""

import re
from collections.abc import Iterable

from riskflow.study.names import tag_key

NOTHING = frozenset(
    {"-", "–", "—", "--", "---", "n/a", "n.a.", "n.a", "na", "none", "none.", "nil", "not applicable"}
    | {"néant", "aucun", "aucune", "sans objet", "keine", "kein", "entfällt", "k.a."}
    | {"ninguna", "ninguno", "no aplica", "no procede", "nenhuma", "nenhum", "não se aplica", "não há"}
)
# Of those, the words that cannot mean "not known".
NONE = frozenset(
    {"none", "none.", "nil", "néant", "aucun", "aucune", "keine", "kein", "ninguna", "ninguno", "nenhum"}
)
# A cause or a consequence that says that the team found none.
NONE_FOUND = re.compile(
    r"(?i)no\b.{0,25}\b(?:cause|issue|hazard|concern|scenario|consequence)|not (?:credible|applicable)|n/?a\b|none\b"
    r"|see |refer |(?:sin|sem|aucune|keine|no se|não)\b.{0,30}\b(?:caus|ursach|conse[cq])"
)
SIF_TAG = re.compile(r"(?i)(?<![\w-])(?:\w+-)*(?:SIF|FIS|IPF)(?:[-_ ]?[A-Z]{0,3}-?\d)(?:[\w.-]*\w)?")
_PART = re.compile(r"(?:\([^()\n]*\)|[^,;\n])+")
# A comma in 1,5 bar or in PT-1A, B does not end a phrase.
_PHRASE = re.compile(r"(?:\([^()\n]*\)|(?<=\d),(?=\d)|(?<=[\d\s,][A-Z]),(?= ?[A-Z] ?(?:[,;&\n]|$))|[^,;\n])+")
_DOTS = "•·▪●○◦■□►▶➢➤✓\uf0b7\uf0a7"
_BULLET = re.compile(rf"^ *(?:[-–—*]|\(?(?:\d{{1,2}}|[a-z])\)|\d{{1,2}}\.)(?: +|(?=[^\W\d]))|[{_DOTS}]", re.M)
_NUMBERED = re.compile(r"(?:^|\s)(\d{1,2})[.)] +")
_INSTRUMENT = re.compile(
    r"(?<![\w-])(?:\d+-?)?(?!PLC|SIS|FSC|SS ?3[01]\d)"
    r"(?:[AFHLPSTUXZ](?:[A-Z]{0,2}[CESTVY]|[A-Z]?[ASZ](?:HH?|LL?))|(?:ESD?|MO|BD|RO|NR|R)V|BE|BZ?SL{0,2})"
    r"[-–‑ ]?\d{2,5}(?:-\d{1,5})?[A-Z]?\b"
)
_TAG = re.compile(r"(?:\d+-?)?[^\W\d_]{1,6}[-–‑_ ]?\d[\w.-]*")
_LEADING = re.compile(
    r"((?:\w+-)*[^\W\d_]{1,6}[-_ ]?\d(?:[\w.-]*\w)?|\d+(?:\.\d+)*(?=[.:)]| [-–]))[.:)]?\s+[^\d\s]"
)
_PLACEHOLDERS = frozenset({"tbd", "tba", "tbc", "?", "??", "???", "later", "hold", "new", "various"})
# A layer that is "independent of LT-101" does not use it.
_APART = re.compile(
    r"(?i)(?<!not )(?<!no )(?<!non )(?<!pas )(?<!nicht )(?<!não )\b(?:independent (?:of|from)|separate from"
    r"|different from"
    r"|(?:distint[oa]|independi?ente|indépendante?) d(?:el?|[oau])|unabhängig von) (?:the |la )?\S*\d\w*"
    r"(?:(?:,| and| or| &| and of| and from) (?:the )?\S*\d\w*(?= *(?:$|[,.;)&]|and |or )))*"
    r"|\S*\d\w* (?:is |are |remains? )?(?:not (?:affected|used|involved|shared)|unaffected)"
)
LAPSED = re.compile(  # of a certificate
    r"(?i)(?<!not )\b(?:expired|lapsed|withdrawn|revoked|suspended|pending|awaited|applied for|provisional"
    r"|unconfirmed|unverified|uncertified|not (?:yet )?(?:issued|received|confirmed|verified))\b"
)
_UNSETTLED = re.compile(
    r"(?s)\W*(?:no|non|nein|false|0|nobody|no one|unknown|later|hold|on hold|open|draft|assum\w+|guess\w*|x{2,})\W*"
    r"|.*\b(?:placeholder|dummy|t\.?b\.?[acd]|pending|awaiting|outstanding"
    r"|not (?:yet|approved|signed)|to be \w+ed|to follow|to sign|unsigned|for signature|verbal(?:ly)?)\b.*"
)
_DESCRIBED = re.compile(r"(\d ?[A-Z]?(?:/(?:[A-Z]|\d+))+) +[^\W\d][^\d,;\n/]*[^\W\d]$")  # PT-1A/B DP cells
_RANGE = re.compile(r"(.*[A-Z]-?)(\d+) to \1(\d+)")
_SUFFIXED = re.compile(r"(.*\d[ -]?)([A-Za-z])")
_NUMBER_LAST = re.compile(r"(.*\D)(\d{2,})")


def split_list(text: str) -> tuple[str, ...]:
    """Split at commas, semicolons, bullets and line breaks, but not inside brackets.

    >>> split_list("Trip (close A, B); PSV")
    ('Trip (close A, B)', 'PSV')
    """
    return _tidied(_PART.findall(re.sub(rf"(?m)^ *[-–*] +|[{_DOTS}]", "\n", text)))


def split_phrases(text: str) -> tuple[str, ...]:
    """The phrases in a cell, split as by `split_list`, or only at bullets or numbers if it has any.

    >>> split_phrases("1. PSV, set at 9 bar 2. Alarm"), split_phrases("PT-1A, B, C; vent at 1,5 bar")
    (('PSV, set at 9 bar', 'Alarm'), ('PT-1A, B, C', 'vent at 1,5 bar'))
    """
    if _BULLET.search(text):
        numbers = [int(number) for number in _NUMBERED.findall(text)]
        if numbers == list(range(1, len(numbers) + 1)):
            text = _NUMBERED.sub("\n• ", text)
        parts = [part.strip(" ;,\n") for part in _BULLET.split(text)]
        parts = parts[0].split("\n") + parts[1:]
    else:
        parts = _PHRASE.findall(text)
    parts = [phrase for part in parts for phrase in part.split("|")]
    return tuple(part for part in _tidied(parts) if part.lower() not in NOTHING)


def split_tags(text: str) -> tuple[str, ...]:
    """Equipment tags, with the usual short forms written out.

    >>> split_tags("PT-1705A, B & C"), split_tags("XV-101/102; LT-3A-C")
    (('PT-1705A', 'PT-1705B', 'PT-1705C'), ('XV-101', 'XV-102', 'LT-3A', 'LT-3B', 'LT-3C'))
    >>> split_tags("PT-102 (shared); TBD; PT-1 PV-1; LT 101")
    ('PT-102', 'PT-1', 'PV-1', 'LT 101')
    >>> split_tags("FT-201A/B DP"), split_tags("XV-101/102 valve + SOV")
    (('FT-201A', 'FT-201B'), ('XV-101', 'XV-102'))
    """
    text = re.sub(r"(?<=\d) ?\(([A-Z](?: ?[,/] ?[A-Z])+)\)", r"\1", text)
    text = _DESCRIBED.sub(r"\1", text)
    text = re.sub(r"\||&| (?:and|et|und|y|e|\+) |(?<=\d)/|(?<=[\d /-][A-Za-z])/| / ", ",", text)
    tags: list[str] = []
    for part in (tag for item in split_list(text) for tag in _bare(item)):
        last = tags[-1] if tags else ""
        if len(part) == 1 and part.isalpha() and (match := _SUFFIXED.fullmatch(last)):
            tags.append(match[1] + part)
        elif part.isdigit() and (match := _NUMBER_LAST.fullmatch(last)) and len(part) <= len(match[2]):
            tags.append(last[: -len(part)] + part)
        elif (match := re.fullmatch(r"(.*\d[ -]?)([A-Z]) ?(?:-|–|\.\.+|to) ?([A-H])", part)) and match[
            2
        ] < match[3]:
            tags += [match[1] + chr(letter) for letter in range(ord(match[2]), ord(match[3]) + 1)]
        elif (match := _RANGE.fullmatch(part)) and 0 < int(match[3]) - int(match[2]) < 9:
            tags += (f"{match[1]}{n:0{len(match[2])}}" for n in range(int(match[2]), int(match[3]) + 1))
        elif part.lower() not in NOTHING | _PLACEHOLDERS:
            tags.append(part)
    return tuple(tags)


def _bare(text: str) -> list[str]:
    """Tags without a remark in brackets, and parted where only a space stands between them."""
    tag = re.sub(r" ?\([^()]{3,}\)$", "", text)
    words = tag.split()
    return words if words and all(map(is_tag, words)) else [tag if is_tag(tag) else text]


def is_tag(text: str) -> bool:
    """Whether a text has the shape of an equipment tag: a few letters, and then a number."""
    return _TAG.fullmatch(text) is not None


def leading_name(text: str) -> str:
    """The tag or the number with which a longer name begins, or else the name.

    >>> leading_name("SIF-101 (PFD to be determined)"), leading_name("2. Gas blow-by"), leading_name("High level")
    ('SIF-101', '2', 'High level')
    """
    match = _LEADING.match(text)
    return match[1] if match else text


def tags_in(text: str) -> tuple[str, ...]:
    """The instrument tags that a text mentions.

    A vessel or a pump, such as V-62, is only where things happen, and is left out.

    >>> tags_in("LT-2255 on V-62 fails, or 10-XV-101A")
    ('LT-2255', '10-XV-101A')
    """
    return tuple(dict.fromkeys(_INSTRUMENT.findall(text)))


def sentences_on(tags: Iterable[str], text: str) -> str:
    """The sentences of a text that name one of these tags, with those that follow and name none.

    >>> sentences_on(["XV-12"], "PT-11 is new. XV-12 sticks. It is old. XV-13 is sound.")
    'XV-12 sticks. It is old.'
    """
    own, found, is_about = set(map(tag_key, tags)), [], False
    for sentence in re.split(r"(?<=\.) +|\n", text):
        if named := tags_in(sentence):
            is_about = not own.isdisjoint(map(tag_key, named))
        found += [sentence] if is_about else []
    return " ".join(found)


def _tidied(parts: list[str]) -> tuple[str, ...]:
    return tuple(name for part in parts if (name := " ".join(part.split())))


def is_stated(text: str | None) -> bool:
    """Whether a source, a reason or a name says something, and does not only hold its place.

    >>> is_stated("OREDA 2015"), is_stated("TBC"), is_stated("to be confirmed"), is_stated("-"), is_stated("No")
    (True, False, False, False, False)
    """
    plain = (text or "").strip().lower()
    return any(map(str.isalnum, plain)) and plain not in NOTHING and not _UNSETTLED.fullmatch(plain)


def without_those_apart(text: str) -> str:
    """A text without the equipment that it only says it is independent of.

    >>> [tags_in(without_those_apart(x)) for x in ("LAH-10, independent of LT-11 and LT-12", "LT-11 is not affected")]
    [('LAH-10',), ()]
    >>> tags_in(without_those_apart("Independent of LT-11, and LT-12 raises it"))
    ('LT-12',)
    """
    return _APART.sub(" ", text)
