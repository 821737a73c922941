"""How long files take to read or to refuse, each in a new process, start-up included.

python benchmarks/reading.py FOLDER [--cap-mb 1000] [-- FLAGS OF CONVERT]
"""

import argparse
import os
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path


def measure(path: Path, flags: list[str], cap_mb: int | None) -> str:
    def cap() -> None:
        if cap_mb:
            resource.setrlimit(resource.RLIMIT_AS, (cap_mb * 10**6, cap_mb * 10**6))

    with tempfile.TemporaryDirectory() as folder, Path(folder, "log").open("w+") as log:
        output = str(Path(folder, "project.json"))
        command = [sys.executable, "-m", "milepay", "convert", str(path), *flags, "-o", output]
        began = time.perf_counter()
        process = subprocess.Popen(command, stdout=log, stderr=log, preexec_fn=cap)
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode, seconds = os.waitstatus_to_exitcode(status), time.perf_counter() - began
        log.seek(0)
        answer = log.readline().replace(output, "").replace(str(path), "").strip()
    figures = f"{seconds:.1f} | {usage.ru_utime + usage.ru_stime:.1f} | {usage.ru_maxrss / 1000:.0f}"
    return f"| {path.name} | {figures} | {process.returncode} | {answer[:110]} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("flags", nargs="*")
    parser.add_argument("--cap-mb", type=int, help="a limit on each process's address space")
    arguments = parser.parse_intermixed_args()
    print("| File | Seconds | CPU seconds | Peak MB | Exit status | Answer |\n|---|---|---|---|---|---|")
    for path in sorted(arguments.folder.iterdir()):
        print(measure(path, arguments.flags, arguments.cap_mb), flush=True)


if __name__ == "__main__":
    main()
