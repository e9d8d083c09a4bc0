"""Gathers the manual's ```cpp blocks into one program: extract_manual_code.py OUT.cpp PAGE.md...

A block with a main() is a whole program. Any other is a function's body, and may use `ec`, a
`baseline` of 25 subgroups of 5 and a `stream` of more.
"""

import re
import sys
from pathlib import Path

PRELUDE = """
#include <ewmachart/ewmachart.hpp>
#include <iostream>
namespace ec = ewmachart;
std::vector<std::vector<double>> simulated(std::size_t count) {
    static ec::random_engine engine;
    std::vector<std::vector<double>> rows(count, std::vector<double>(5));
    for (auto& row : rows)
        for (double& value : row) value = boost::random::normal_distribution<>(54.2, 1.3)(engine);
    return rows;
}
namespace given {
const auto baseline = simulated(25);
const auto stream = simulated(10);
}
using namespace given;
"""


def main(output: str, pages: list[str]) -> None:
    includes: list[str] = []
    parts: list[str] = []
    for page in pages:
        text = Path(page).read_text(encoding="utf-8")
        for block in re.finditer(r"^```cpp\n(.*?)^```", text, re.S | re.M):
            includes += re.findall(r"^#include .*", block[1], re.M)
            code = re.sub(r"^#include .*", "", block[1], flags=re.M)
            line = text.count("\n", 0, block.start()) + 2
            code = f'\n#line {line} "{Path(page).as_posix()}"\n{code}'
            whole = code.replace("int main()", "void run()")
            parts.append(whole if whole != code else f"void run() {{{code}}}")
    if not parts:
        sys.exit("the manual has no C++ blocks")
    spaces = [f"namespace block{i} {{{part}\n}}" for i, part in enumerate(parts)]
    calls = "".join(f"block{i}::run();" for i in range(len(parts)))
    program = [*includes, PRELUDE, *spaces, f"int main() {{ {calls} }}\n"]
    Path(output).write_text("\n".join(program), encoding="utf-8")


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2:])
