import time


def wait_until(condition, what="the condition", timeout=30.0):
    """Returns the condition's first true value. The time-out only ends a test that has already failed."""
    deadline = time.monotonic() + timeout
    while not (result := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.005)
    return result
