"""The browser's modules, packed so that a page is one file."""

from base64 import b64encode
from pathlib import Path

SCRIPTS = Path(__file__).with_name("static")


def import_map(folder: str) -> dict[str, dict[str, str]]:
    """Each module of a folder as a `data:` address, under a name such as `board/view.js`.

    Such an address has no folder, so the modules' relative imports are given those names too.
    """
    imports = {}
    for path in sorted((SCRIPTS / folder).glob("*.js")):
        source = path.read_text("utf-8").replace(' from "./', f' from "{folder}/')
        packed = b64encode(source.encode()).decode()
        imports[f"{folder}/{path.name}"] = f"data:text/javascript;charset=utf-8;base64,{packed}"
    return {"imports": imports}
