"""A thread that is inside the netCDF or HDF library at a known moment, for tests of forking."""

import contextlib
import threading
import time

from radtran.io.library_lock import LIBRARY_LOCK


@contextlib.contextmanager
def thread_in_the_library(read):
    """Start the block while a thread holds the libraries' lock, under which it will call `read`.

    The thread does nothing outside that lock, since a fork amid other packages' code may hang.
    """
    is_inside, is_over = threading.Event(), threading.Event()

    def work():
        with LIBRARY_LOCK:
            is_inside.set()
            time.sleep(0.5)
            read()
        is_over.wait()

    thread = threading.Thread(target=work)
    thread.start()
    is_inside.wait()
    try:
        yield
    finally:
        is_over.set()
        thread.join()
