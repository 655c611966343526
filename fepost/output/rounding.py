"""The one rule by which results are printed: to a fixed number of digits, and never in the part's favour."""

from decimal import ROUND_CEILING, ROUND_FLOOR, Context

from fepost.output.fields import CAPS

_RULES = {
    "nesf": (4, ROUND_CEILING),
    "safety_factor": (4, ROUND_FLOOR),
    "damage": (3, ROUND_CEILING),
    "life": (3, ROUND_FLOOR),
    "probability": (3, ROUND_CEILING),
}


def printed(field: str, value: float) -> str:
    """Print a value of a field. One that has reached the field's cap gets a > in front."""
    if field not in _RULES or value != value:
        return f"{value:.4g}"
    if value == 0:
        return "0"
    (digits, way), cap = _RULES[field], CAPS.get(field, float("inf"))
    rounded = float(Context(digits, way).create_decimal(f"{min(value, cap):.12g}"))
    return (">" if value >= cap else "") + f"{rounded:#.{digits}g}".rstrip(".")
