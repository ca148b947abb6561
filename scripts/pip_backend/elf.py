"""The one change to a binary that neither patchelf nor objcopy makes."""

import re
from pathlib import Path

from . import tools

WEAK, UNIQUE = 2, 10  # The high four bits of a symbol's st_info.


def weaken_unique_symbols(binary: Path) -> None:
    """Keeps a private copy of the C++ library private.

    The loader merges GNU's unique symbols across the whole process, even between libraries that cannot see each
    other. Two copies of libstdc++ would share the numbers of their locale facets, but not the tables that those index.
    """
    sections = tools.output("readelf", "--section-headers", "--wide", binary)
    start, size, entry = (int(field, 16) for field in re.findall(r" DYNSYM +\w+ (\w+) (\w+) (\w+)", sections)[0])
    info_offset = {16: 12, 24: 4}[entry]  # In Elf32_Sym and Elf64_Sym.
    image = bytearray(binary.read_bytes())
    for at in range(start + info_offset, start + size, entry):
        if image[at] >> 4 == UNIQUE:
            image[at] = WEAK << 4 | image[at] & 0xF
    binary.write_bytes(image)
