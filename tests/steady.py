"""The command, but without another try for a run that got too little of a core.

Tests run side by side, so any run may be starved. Those that count a program's calls would then fail by chance.
"""


def main():
    from harness._cli import main
    from harness._run import task

    task._MAX_TRIES = 1
    main()


if __name__ == "__main__":
    main()
