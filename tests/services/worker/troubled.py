"""The `aforo` command, with analyses that take long, hang or kill their worker when told to.

An analysis's trouble is the content of the file `trouble` in the working folder when it starts:
`hold` goes on for as long as the file says so, `hang` never ends and `die` kills the process.
"""

import os
import signal
import time
from dataclasses import replace
from functools import partial
from pathlib import Path

from aforo.analyses.catalogue import KINDS
from aforo_cli.main import main


def _trouble():
    return Path("trouble").read_text() if Path("trouble").exists() else ""


def _run(run, inputs, load_readings, progress):
    with Path("started").open("a") as started:
        print(os.getpid(), file=started)
    if _trouble() == "die":
        os.kill(os.getpid(), signal.SIGKILL)
    if _trouble() == "hang":
        time.sleep(3600)
    while _trouble() == "hold":
        progress(0.5)
        time.sleep(0.02)
    return run(inputs, load_readings, progress)


if __name__ == "__main__":
    KINDS.update({name: replace(kind, run=partial(_run, kind.run)) for name, kind in KINDS.items()})
    main()
