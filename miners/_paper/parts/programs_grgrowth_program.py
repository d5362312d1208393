"""The program `intervalbench-grgrowth`, which speaks the protocol of GrGrowth-PBd."""

import sys

from miners._paper.parts.programs_usage import check_usage, stop

_USAGE = """usage: intervalbench-grgrowth INPUT SUPPORT 1 [BASE]

Mine the itemset generators that at least SUPPORT transactions of a FIMI file contain, with intervalbench's
re-implementation of Gr-growth. They are written to BASE.txt as length, items and support.
As with the original, the exit code is their number modulo 256."""
_FAILURE = 255


def main() -> None:
    from miners._paper.grgrowth import mine_generators
    from miners._paper.parts.programs import run_program

    arguments = sys.argv[1:]
    min_support = check_usage(arguments, _USAGE, required=3, failure=_FAILURE)
    if arguments[2] != "1":
        stop(f"The third argument is {arguments[2]!r}. Pass 1: no other value gives the generators.", _FAILURE)
    target = arguments[3] + ".txt" if len(arguments) > 3 else None
    generators, border = run_program(mine_generators, arguments[0], min_support, target, _FAILURE)
    print(f"#generators: {generators}\tfrequent border size: {border}")
    sys.exit(generators % 256)


if __name__ == "__main__":
    main()
