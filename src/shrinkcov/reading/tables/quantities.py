"""What a heading says was measured, and tables with several quantities for each sample."""

import re
from collections.abc import Container, Mapping

from shrinkcov.errors import InputError, listing
from shrinkcov.reading.labels import words
from shrinkcov.reading.spec import Spec

# Not inside a word, and not a numbered gene: Normoxia, unnormalized, CPMV and TPM1 are no units.
SCALED_UNIT = re.compile(r"(?i)(?<![a-z])([fr]pkm|tpm|cpm|rpm)s?(?![a-z0-9])")
_COUNTED = r"raw|(raw|read|expected|est|spectral|ms ms)? ?counts?|(num)? ?reads"
_DERIVED = (
    r"(log ?(2|10)? ?)?([fr]pkm|tpm|cpm|rpm)s?|log ?(2|10)|tmm|vst|rlog|scaled|z ?scores?|"
    r"norm(ali[sz]ed)? ?(counts?)?|(max ?)?lfq|ibaq|intensity|abundances?|(avg )?signal|"
    r"reporter|corrected|razor|ratio h l"
)
_WORD = f"(?:{_COUNTED}|{_DERIVED})"
_QUANTITY = f"{_WORD}(?: {_WORD})*"
_BEFORE = re.compile(f"(?P<quantity>{_QUANTITY}) (?P<sample>.+)")
_AFTER = re.compile(f"(?P<sample>.+?) (?P<quantity>{_QUANTITY})")
UNNAMED = "no unit"


def split_heading(heading: str) -> tuple[str, str]:
    """The sample and the quantity in a heading such as `liver_1_FPKM`, both as `words`."""
    text = words(heading)
    match = _AFTER.fullmatch(text) or _BEFORE.fullmatch(text)
    return (match["sample"], match["quantity"]) if match else (text, UNNAMED)


def sample_in_heading(heading: str) -> str:
    """The sample of a heading that also names a quantity, and otherwise nothing."""
    sample, quantity = split_heading(heading)
    return "" if quantity == UNNAMED else sample


def is_counted(quantity: str) -> bool:
    """Whether a quantity's name says that it is a raw count."""
    return re.fullmatch(f"({_COUNTED})( ({_COUNTED}))*", quantity) is not None


def named_quantities(headings: Mapping[int, str]) -> dict[str, list[int]]:
    """The columns of each quantity, if there are several quantities for the same samples."""
    found: dict[str, dict[int, str]] = {}
    for index, heading in headings.items():
        sample, quantity = split_heading(heading)
        found.setdefault(quantity, {})[index] = sample
    paired = {
        quantity: list(own)
        for quantity, own in found.items()
        for other in found.values()
        if other is not own and len(set(own.values()) & set(other.values())) >= max(2, len(own) / 3)
    }
    return paired if len(paired) > 1 else {}


def asked_quantity(
    quantities: Mapping[str, list[int]],
    headings: list[str],
    spec: Spec,
    samples: Container[str],
    source: str,
) -> list[int]:
    """The columns that `value_column` or the sample sheet asks for, if either does."""
    columns = sorted(index for own in quantities.values() for index in own)
    if spec.get("value_column") is None:
        listed = [own for own in quantities.values() if any(headings[i] in samples for i in own)]
        return sorted(index for own in listed for index in own)
    wanted = words(str(spec["value_column"]))
    found = quantities.get(wanted) or [i for i in columns if wanted in words(headings[i])]
    if not found:
        raise InputError(
            f"`value_column` names {spec['value_column']!r}, which is in no heading of the values "
            f"in {source}: {listing(headings[index] for index in columns)}."
        )
    return found
