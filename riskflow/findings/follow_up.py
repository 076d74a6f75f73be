"""The owners, due dates and statuses that the Actions table gives to the actions of the register."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from riskflow.findings.recommendations import TEAM, derived_id, is_reworded, number_key
from riskflow.results.findings import Action
from riskflow.study.names import word_key
from riskflow.study.paperwork import DERIVED_ID, Recommendation
from riskflow.tables.paperwork import plain

NO_LONGER_RAISED = "no longer raised"
_CLOSED = re.compile(
    r"(?:closed|completed?|done|implemented|resolved|finished|cancell?ed|rejected|withdrawn|superseded"
    r"|erledigt|abgeschlossen|geschlossen|umgesetzt|verworfen|close?|(?:cloture|solde|ferme|termine|realise|annule)e?"
    r"|faite?|(?:cerrad|fechad|concluid|completad|cancelad|encerrad)[oa])\b"
)
_QUALIFIED = re.compile(
    r"\b(?:not|no|non|nicht|pas|nao|open|reopened|pending|await\w*|part\w*|teilweise|except|but|if|when|once|after"
    r"|subject to|to be|tbc|by (?:\d|q\d|end)\w*)\b"
)


def says_closed(status: str | None) -> bool:
    """Whether a status says without reserve that nothing is left to do.

    >>> [says_closed(x) for x in ("Closed 3/4/26", "Soldée", "Not done", "Complete, pending test", "Done?")]
    [True, True, False, False, False]
    """
    words = plain(status or "")
    is_sure = "?" not in (status or "") and not re.search(r"(?<!100)(?<!100 )%", status or "")
    return is_sure and _CLOSED.match(words) is not None and not _QUALIFIED.search(words)


def followed_up(actions: Sequence[Action], rows: Sequence[Recommendation]) -> list[Action]:
    """The actions with what the table's rows say of them, and then those that are no longer raised."""
    register = {_key(action.id): action for action in actions}
    by_text: dict[str, list[str]] = defaultdict(list)
    for key, action in register.items():
        if action.priority == TEAM:
            by_text[word_key(action.action)].append(key)
    for row in rows:
        name = row.number or derived_id("recommendation", row.text or "")
        key, alike = _key(name), by_text.get(word_key(row.text or ""), [])
        if alike and key not in alike:  # the team has numbered its recommendations afresh
            key = alike[0]
        elif key in register and _is_another(register[key], row):
            name = derived_id("recommendation", row.text or "")
            key = _key(name)
        action = register.get(key) or _no_longer_raised(name, row)
        register[key] = replace(
            action,
            owner=row.owner or action.owner,
            due=row.due or action.due,
            status=row.status or action.status,
        )
    return [replace(x, is_closed=x.priority == TEAM and says_closed(x.status)) for x in register.values()]


def _key(name: str) -> str:
    derived = DERIVED_ID.fullmatch(name)
    return f"RF-{derived[1].upper()}" if derived else number_key(name)


def _is_another(action: Action, row: Recommendation) -> bool:
    """Whether the team has since given the row's number to a different recommendation."""
    return (
        bool(row.text)
        and not DERIVED_ID.fullmatch(action.id)
        and not is_reworded(action.action, row.text or "")
    )


def _no_longer_raised(name: str, row: Recommendation) -> Action:
    text = row.text or "No action of this revision has this ID."
    subject = row.subject or ""
    return Action(
        0, TEAM, NO_LONGER_RAISED, subject, text, row.source, name, is_raised=False, subjects=(subject,)
    )
