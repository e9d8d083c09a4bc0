"""Lists the enumerators that have no doc comment: undocumented.py DOXYGEN_XML_FOLDER.

Doxygen itself fails on every other kind of public name that lacks one.
"""

import sys
from pathlib import Path
from xml.etree import ElementTree


def is_documented(name: ElementTree.Element) -> bool:
    return any("".join(part.itertext()).strip() for part in name if part.tag.endswith("description"))


def main(folder: Path) -> None:
    names = ElementTree.parse(folder / "namespaceewmachart.xml").iter("enumvalue")
    bare = [str(name.findtext("name")) for name in names if not is_documented(name)]
    sys.exit("These enumerators have no doc comment: " + ", ".join(bare) if bare else 0)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
