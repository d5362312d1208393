"""The program `intervalbench-lcm`, which speaks the protocol of LCM 2.x."""

import sys

from miners._paper.parts.programs_usage import check_usage

_USAGE = """usage: intervalbench-lcm INPUT SUPPORT [OUTPUT]

Mine the closed itemsets that at least SUPPORT transactions of a FIMI file contain, with intervalbench's
re-implementation of LCM ver. 2. Prints their number, then the number of each size from 0."""


def main() -> None:
    from miners._paper.lcm import mine_closed
    from miners._paper.parts.programs import run_program

    arguments = sys.argv[1:]
    min_support = check_usage(arguments, _USAGE, required=2, failure=1)
    target = arguments[2] if len(arguments) > 2 else None
    sizes = run_program(mine_closed, arguments[0], min_support, target, failure=1).tolist()
    while sizes and not sizes[-1]:
        sizes.pop()
    if sizes:
        print(sum(sizes), *sizes, sep="\n")


if __name__ == "__main__":
    main()
