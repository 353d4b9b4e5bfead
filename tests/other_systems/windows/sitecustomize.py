"""Takes from Python on Linux what Windows lacks. A test puts this folder on PYTHONPATH."""

import os
import signal
import subprocess
import sys

# These choose their code by the name of the system, so here they need what Linux has.
import billiard.compat  # noqa: F401
import platformdirs  # noqa: F401

for module in ("resource", "fcntl", "grp", "pwd", "termios", "syslog"):
    sys.modules[module] = None

for name in ("fork", "register_at_fork", "killpg", "setsid", "mkfifo"):
    delattr(os, name)
# geteuid stays, since Celery leaves it out by the name of the system.
for name in ("getuid", "getgid", "getegid", "getloadavg", "sched_getaffinity"):
    delattr(os, name)

# SIGKILL stays, since `Popen.kill` is made of it here.
for name in dir(signal):
    kept = ("SIGABRT", "SIGFPE", "SIGILL", "SIGINT", "SIGKILL", "SIGSEGV", "SIGTERM")
    if name.startswith("SIG") and not name.startswith("SIG_") and name not in kept:
        delattr(signal, name)
del signal.alarm, signal.setitimer


def refuse_unix_options(start):
    def checked(self, *arguments, **options):
        assert not options.get("pass_fds"), "pass_fds not supported on Windows."
        assert not options.get("preexec_fn"), "preexec_fn is not supported on Windows platforms"
        start(self, *arguments, **options)

    return checked


def refuse_open_files(change):
    """Windows neither deletes nor renames a file that is open. This sees one process's files."""

    def checked(path, *arguments, **options):
        folder = f"/proc/self/fd/{options['dir_fd']}" if options.get("dir_fd") else ""
        held = {os.path.realpath(each.path) for each in os.scandir("/proc/self/fd")}
        # The tempfile module does unlink open files here, and has another way on Windows.
        by_tempfile = sys._getframe(1).f_globals["__name__"] == "tempfile"
        if os.path.realpath(os.path.join(folder, path)) in held and not by_tempfile:  # noqa: PTH118
            raise PermissionError(13, "The file is being used by another process", path)
        return change(path, *arguments, **options)

    return checked


subprocess.Popen.__init__ = refuse_unix_options(subprocess.Popen.__init__)
for name in ("remove", "rename", "replace", "unlink"):
    setattr(os, name, refuse_open_files(getattr(os, name)))

# Output that goes to a file or a pipe is in the system's code page.
sys.stdout.reconfigure(encoding="cp1252", errors="strict")
