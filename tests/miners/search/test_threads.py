import threading

import pytest

from miners._kernels import schedule as threads


@pytest.mark.parametrize("spread", [threads.in_any_order, threads.in_order])
def test_ctrl_c_does_not_wait_for_a_thread_that_is_stuck(spread, monkeypatch):
    started, freed, ended = (threading.Event() for _ in range(3))

    def stuck(task, split):
        started.set()
        freed.wait(20)
        ended.set()
        return None, []

    def interrupted(*arguments, **options):
        started.wait(20)
        raise KeyboardInterrupt

    monkeypatch.setattr(threads, "wait", interrupted)
    with pytest.raises(KeyboardInterrupt):
        list(spread(stuck, None, 2))
    assert started.is_set() and not ended.is_set()
    freed.set()
