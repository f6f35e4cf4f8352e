"""`python -m mdtest_runner`: the `mdtest` program of this environment, whether or not it is on `PATH`."""

import os
import subprocess
import sys

from mdtest_runner import find_program


def main() -> int:
    try:
        command = [str(find_program()), *sys.argv[1:]]
        if sys.platform != "win32":
            # Taking over the process hands on signals and the terminal as they are.
            os.execv(command[0], command)
        return subprocess.run(command, check=False).returncode
    except OSError as error:
        print(f"error: cannot start mdtest: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130


if __name__ == "__main__":
    sys.exit(main())
