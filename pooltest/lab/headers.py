"""What a column's header says that it holds."""

from pooltest.sheets.table import words

PERCENT = {"%", "percent", "percentage", "pct", "perc"}
CHANCE = PERCENT | {"p", "pr", "prob", "proba", "probability", "chance", "likelihood"}
CHANCE |= {"probabilidad"}
HEALTHY = {"healthy", "health", "negative", "uninfected", "well", "sano", "salud"}
INFECTED = {"infected", "infection", "positive", "sick", "ill", "disease", "covid", "unhealthy"}
INFECTED |= {"infeccion", "infectado"}
RISK = {"risk", "prevalence", "riesgo"}
FILLER = {"of", "de", "being", "is", "the", "in", "to", "be", "prior", "baseline", "estimated"}
FILLER |= {"est", "0", "1", "100"}
PERSON = {"person", "student", "employee", "staff", "participant", "patient", "subject", "agent"}
PERSON |= {"individual", "member", "user", "worker", "people", "persona"}
NAME = {"name", "names", "fullname", "nombre", "nom"}
ID = {"id", "identifier", "number", "no", "nr", "#", "code", "index", "email"}
RUN_TOGETHER = {
    chance + state: [chance, state] for chance in CHANCE for state in HEALTHY | INFECTED
} | {state + chance: [state, chance] for chance in CHANCE | RISK for state in HEALTHY | INFECTED}


def meaning(header: str) -> tuple[str, int]:
    """A header's role, and its rank among headers of that role: the higher, the plainer.

    Roles: name, first, last, utility, healthy, infected, unclear (a chance, but of what?), or "".
    """
    said = {part for word in words(header) for part in RUN_TOGETHER.get(word, [word])} - FILLER
    if not said:
        return "", 0
    if said <= CHANCE | HEALTHY | INFECTED | RISK | {"not", "rate"}:
        healthy, infected = bool(said & HEALTHY), bool(said & (INFECTED | RISK))
        if healthy == infected:
            return ("unclear", 1) if said & (CHANCE | RISK) - PERCENT else ("", 0)
        role = "healthy" if healthy != ("not" in said) else "infected"
        return role, 2 if said & (CHANCE | RISK) and said & (HEALTHY | INFECTED) else 1
    if said & {"utility", "utilities", "utilidad", "util"}:
        return "utility", 3 if len(said) == 1 else 2
    if said <= {"u", "value", "benefit", "importance", "welfare", "weight", "priority"}:
        return "utility", 1
    if said - NAME in ({"first"}, {"given"}, {"firstname"}, {"forename"}):
        return "first", 1
    if said - NAME in ({"last"}, {"family"}, {"lastname"}, {"surname"}):
        return "last", 1
    if said <= PERSON | NAME | ID | {"full"} and said != {"full"}:
        if said & ID:
            return "name", 2 if said & (PERSON | {"id", "identifier"}) else 1
        return "name", 4 if said & NAME else 3
    return "", 0


def in_percent(header: str) -> bool:
    """Whether the header says that its numbers are percentages."""
    return bool(set(words(header)) & (PERCENT | {"100"}))
