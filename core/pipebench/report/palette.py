"""One colour for each product or algorithm, the same in the terminal, the pages and the figures."""

from collections.abc import Sequence

# Two colour-blind-safe sets. Okabe and Ito's vermilion comes late, since red marks faults.
_OKABE_ITO = "#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#f0e442", "#d55e00", "#4d4d4d"
_TOL = (
    *("#332288", "#cc6677", "#44aa99", "#999933", "#882255"),
    *("#88ccee", "#117733", "#aa4499", "#ddcc77"),
)
_PRODUCTS = (*_OKABE_ITO, _TOL[4], _TOL[3], _TOL[0])

INK = "#1c2733"
MUTED = "#5d6b79"
RULE = "#d5dbe1"
PANEL = "#f1f4f7"
FAULT = "#c1121f"


def colour(index: int) -> str:
    """The colour of a product. Past the eighth they are less distinct, so charts print numbers."""
    return _pick(_PRODUCTS, index)


def algorithm_colour(index: int) -> str:
    return _pick(_TOL, index)


def ink_on(background: str) -> str:
    """Black or white, whichever reads better on this colour."""
    return "#000000" if lightness(background) > 0.53 else "#ffffff"


def lightness(code: str) -> float:
    red, green, blue = _parts(code)
    return (0.299 * red + 0.587 * green + 0.114 * blue) / 255


def _pick(colours: Sequence[str], index: int) -> str:
    """Past the last colour they come round again, lighter and darker by turns."""
    lap, position = divmod(index, len(colours))
    towards = 255 if lap % 2 else 0
    share = 0.55 * 0.75 ** ((lap - 1) // 2) if lap else 0
    mixed = bytes(round(part + (towards - part) * share) for part in _parts(colours[position]))
    return f"#{mixed.hex()}"


def _parts(code: str) -> bytes:
    return bytes.fromhex(code[1:])
