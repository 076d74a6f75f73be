"""The words of covers, revision histories, reference lists and action lists.

They are kept out of the lexicon, so that none of them can change how a table of the study is read.
"""

import re
import unicodedata
from functools import lru_cache

_LONGEST_LABEL = 60
_NO = r"(?:no|nos|nr|num|number|numero|nummer|id|ref|reference|code|codigo)"
_ACTION = (
    r"(?:actions?|rec|recs|recomm?[ea]nd\w*|empfehlung\w*|\w*massnahmen?|aktion\w*|accion\w*|acao|acoes)"
)
_DOCUMENT = (
    r"(?:docs?|dok|do[ck]ument\w*|drawings?|dwg|drg|pids?|zeichnung\w*|unterlagen?|plans?|planos?|report)"
)
_COMPOUND_NO = r"\b(?:dokument|zeichnung|bericht)\w*n(?:r|ummer)"
_DOCUMENT_NO = rf"\b{_DOCUMENT} {_NO}\b|\b{_NO} (?:d[eou] )?{_DOCUMENT}\b|{_COMPOUND_NO}"
_DATE = r"\b(?:date|dated|\w*datum|fecha|data)\b"
_REVISION = (
    r"\b(?:rev|revs|revision\w*|revisao|issue|version|ver|\w*index|indice|ind|ausgabe|edition|stand)\b"
)
_TITLE = r"\b(?:title|\w*titel|titre|titulo|intitule|bezeichnung|benennung|designation|name)\b"
_DESCRIPTION = r"\b(?:descri\w+|desc|details?|\w*beschreibung|libelle|text)\b"


@lru_cache(maxsize=4096)
def plain(text: str) -> str:
    """A label in lower case, with single spaces between its words, and without accents or punctuation.

    >>> plain("N° du document :"), plain("P&ID No."), plain("Maßnahme(n)")
    ('no du document', 'pid no', 'massnahme')
    """
    text = re.sub(r"#|№|\bn\.? ?[º°]", " no ", text.casefold())
    text = re.sub(r"\bp ?& ?id|\br ?& ?i\b", "pid", re.sub(r"\((?:s|n|e[ns])\)", "", text))
    letters = (x for x in unicodedata.normalize("NFKD", text) if not unicodedata.combining(x))
    return " ".join(re.findall(r"[^\W_]+", "".join(letters)))


class Labels:
    """The meanings that a label may have, each with a pattern for its `plain` form. The first to fit counts."""

    def __init__(self, **patterns: str) -> None:
        self._patterns = {name: re.compile(pattern) for name, pattern in patterns.items()}

    def meaning(self, label: str) -> str | None:
        """What a label means, or None."""
        if len(label) > _LONGEST_LABEL:
            return None
        words = plain(label)
        return next((name for name, pattern in self._patterns.items() if pattern.search(words)), None)


# The name of a sheet, or a heading on it.
TOPICS = Labels(
    actions=r"\b(?:actions?|recs|recomm?[ea]nda\w+|empfehlung\w*|massnahmen\w*|aktion\w*|acciones|acoes|open items"
    r"|punch list|to do)\b|^action(?:log|list|register|tracker)",
    revisions=r"\b(?:revs?|revis\w+|\w*histor\w+|change ?log|change record|amendments?|anderung\w*|versions?"
    r"|modifications|doc\w* control|issue record|dokumentenlenkung)\b",
    references=r"\b(?:refs|referen\w+|drawings?|pids?|documents|documentos|docs|dokumente|\w*unterlagen|zeichnungen"
    r"|planos|bibliograph\w+|(?:doc|document|dwg) (?:list|register|index))\b",
    scope=r"\b(?:scope|intro|introdu\w+|purpose|objectives?|background|\w*umfang|einleitung|zweck|\w*ltungsbereich"
    r"|anwendungsbereich|zielsetzung|objet|objectifs?|perimetre|alcance|objetivos?|escopo)\b",
    cover=r"\b(?:cover\w*|front\w*|title|deckblatt|titel\w*|garde|couverture|cartouche|portada|capa|admin\w*"
    r"|(?:project|study|general) (?:info\w*|data|details))\b",
)

# A meaning that begins with "other" is known, and is not read.
# What a valve, a controller or an operator does is no action on anyone.
OF_THE_PLANT = r"\b(?:operator|fail\w*|trip|output|control\w*|valve|executive|alarm|switch|solenoid) action\b"

ACTION_COLUMNS = Labels(
    copied=r"^as in the study$",
    other=rf"{OF_THE_PLANT}|\b(?:raised|taken|originat\w+|origin|source|priorit\w+|type|category|comments?|remarks?|notes?|response"
    r"|evidence|resolution|verified|approved|checked|prepared|actual|updated?|bemerkung\w*|commentaires?)\b"
    r"|\b(?:closed|completed) (?:by|on|date)|\bdate (?:closed|completed)|\bstatus date",
    due=r"^(?!respons).*\b(?:due|deadline|when|(?:target|planned|required) (?:date|completion|close\w*)"
    r"|date required|\w*termin"
    r"|frist|fallig\w*|echeance|delai|date (?:cible|limite|prevue|butoir)|plazo|prazo|(?:fecha|data) (?:limite"
    r"|prevista|objetivo))\b|^(?:target|bis|bis wann|zu erledigen bis|(?:complete|required) by)$",
    owner=r"\b(?:owner|resp|respons[ai]\w+|actionee|assignee|assigned|who|action (?:by|party|on)|verantwort\w+"
    r"|zustandig\w*|pilote|porteur|in charge)\b|^(?:by|by whom|party|lead|wer|qui|pic)$",
    status=r"\b(?:\w*status|statut|etat|estado|situacao|situacion|avancement|progress|open closed)\b"
    r"|^(?:state|stand|bearbeitungsstand)$",
    number=rf"^(?:(?:hazop|lopa|pha) )?{_ACTION}(?: item)? {_NO}$|^{_NO} (?:d[eu]? )?(?:l |la )?{_ACTION}$|^id$"
    r"|^massnahmenn(?:r|ummer)$",
    item=r"^(?:no|nr|num|number|numero|item|item no|lfd nr|s n|sr no|sl no|pos)$",
    reference=r"^(?:ref|ref no|reference)$",
    text=rf"\b{_ACTION}\b|^(?:task|tarefa|tarea|what|aufgabe)$",
    subject=r"\b(?:places? used|subject|hazop|lopa|scenario|szenario|sif|node|knoten|noeud|tag|bezug)\b",
    description=_DESCRIPTION,
)

REVISION_COLUMNS = Labels(
    number=_DOCUMENT_NO,
    date=_DATE,
    checked_by=r"\b(?:check\w*|chk\w*|ckd|review\w*|verifi\w+|gepr\w*|prufer|revisado|reviso|controle)\b",
    approved_by=r"\b(?:app|appd|appr\w*|apvd|authori[sz]\w+|freig\w+|genehmigt|apro[bv]\w+|valide)\b",
    prepared_by=r"\b(?:by|prep\w*|author|originat\w+|orig|made|drawn|erstell\w+|\w*bearbeite[rt]|autor|verfasser"
    r"|auteur|redige|redacteur|etabli|elabor\w+)\b|^(?:name|nom|par)$",
    description=rf"{_DESCRIPTION}|\b(?:reason|purpose|changes?|summary|amendments?|anderung(?:en|sgrund)?|grund"
    r"|modifica\w+|objet|nature|motif|motivo|issued for)\b",
    remark=r"\b(?:comments?|remarks?|notes?|status|bemerkung\w*|commentaires?|observa\w+)\b",
    revision=_REVISION,
)

REFERENCE_COLUMNS = Labels(
    other=rf"{_DATE}|\b(?:type|status|comments?|remarks?|notes?|bemerkung\w*|author|issued by|originator)\b",
    revision=_REVISION,
    number=_DOCUMENT_NO,
    title=_TITLE,
    description=_DESCRIPTION,
    document=rf"^(?:reference )?{_DOCUMENT}$|^(?:standard|norme?)$",
    reference=rf"^(?:{_NO}|ref no|reference (?:no|number)|referenz|referencia|item)$",
)

COVER_LABELS = Labels(
    document_number=rf"^(?:{_DOCUMENT_NO})$",
    title=r"^(?:(?:doc|document|report|study) )?(?:title|name of study)$|^study(?: name)?$|^(?:dokument\w*)?titel$"
    r"|^(?:titre|titulo|intitule)(?: d[eou]l? documento?)?$",
    project=r"^(?:project(?: name| title)?|projekt(?:name|titel)?|projet|proyecto|projeto|affaire)$",
    client=r"^(?:client(?: name)?|customer|prepared for|end user|kunde|auftraggeber|cliente|maitre d ouvrage)$",
    site=r"^(?:site|plant|facility|location|standort|anlage|werk|usine|planta)$",
    revision=r"^(?:(?:doc|document|current) )?(?:rev|revision|revisao|issue|version|indice)(?: no| number)?$",
    date=r"^(?:(?:issue|revision|rev|report) )?(?:date|datum|fecha|data)(?: of issue| d emission)?$",
    scope=r"^(?:scope(?: of work)?|purpose|objectives?|umfang|zweck|objet|alcance|objetivo|escopo)$",
    other=r"^(?:\w+ (?:by|par|von)|author|erstellt|gepruft|freigegeben|(?:project|job|contract) (?:no|number)"
    r"|page|sheet|status)$",
)

DRAWINGS = Labels(
    drawings=rf"^(?:ref |reference )?(?:drawings?|dwgs?|pids?|zeichnung(?:en)?|planos?)(?: {_NO}s?)?$"
)
