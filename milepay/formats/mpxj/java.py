"""The Java runtime behind MPXJ, started once per process on first use."""

import sys
import threading
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from milepay.instances.errors import InputError

INSTALL_EXTRA = 'needs the extra "planners". Install it with: pip install "milepay[planners]"'
INSTALL_JAVA = (
    "needs a Java runtime, and none could be started. Install one with: apt install default-jre-headless "
    "(Debian, Ubuntu), brew install --cask temurin (macOS) or winget install Microsoft.OpenJDK.21 "
    "(Windows). If there is one already, point JAVA_HOME at it."
)
JVM_OPTIONS = (
    "-Xrs",  # leave Ctrl-C and SIGTERM to Python
    "-XX:TieredStopAtLevel=1",  # the work is too short for the optimising compiler to pay
    "-XX:+UseSerialGC",
    "-XX:-UsePerfData",
    "-Xms32m",
    "-XX:CompressedClassSpaceSize=64m",
    "-XX:ReservedCodeCacheSize=32m",
    "-Djava.awt.headless=true",
    "-Dlog4j.provider=org.apache.logging.log4j.simple.internal.SimpleProvider",
    "-Dlog4j2.simplelogLevel=OFF",
)

_starting = threading.Lock()


def java_class(name: str) -> Any:
    """Return a Java class such as ``org.mpxj.ProjectFile``, or raise the command that installs it."""
    mpxj = find_spec("mpxj")
    if mpxj is None or mpxj.origin is None or find_spec("jpype") is None:
        raise InputError(INSTALL_EXTRA)
    import jpype

    with _starting:
        if not jpype.isJVMStarted():
            # Importing mpxj would find the same jars, but also hook Java into Python's imports.
            _start([str(jar) for jar in (Path(mpxj.origin).parent / "lib").glob("*.jar")])
    return jpype.JClass(name)


def java_integer(number: int) -> Any:
    return java_class("java.lang.Integer")(number)


def _start(jars: list[str]) -> None:
    import jpype

    try:
        # With interrupt=False, JPype would install signal handlers of its own.
        jpype.startJVM(*JVM_OPTIONS, *_heap_limit(), classpath=jars, convertStrings=True, interrupt=True)
    except (jpype.JVMNotFoundException, jpype.JVMNotSupportedException, OSError, RuntimeError):
        raise InputError(INSTALL_JAVA) from None
    # JPype must shut Java down at exit. Otherwise Python's last garbage collection sets off Java's, whose
    # clean-up thread calls back into the dying interpreter, and the process aborts. That shutdown waits
    # for every thread that is no daemon, which is only the one that started Java: so make it one.
    thread = jpype.JClass("java.lang.Thread")
    thread.detach()
    thread.attachAsDaemon()


def _heap_limit() -> list[str]:
    """Under a cap on address space, Java would reserve half of it, and then end the whole process."""
    if sys.platform == "win32":
        return []
    import resource

    cap = resource.getrlimit(resource.RLIMIT_AS)[0]
    return [] if cap == resource.RLIM_INFINITY else [f"-Xmx{max(32, cap // 8 // 2**20)}m", "-Xss512k"]
