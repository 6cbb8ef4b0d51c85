from splitter.station import starters


def test_the_task_scheduler_gets_its_own_quoting():
    task = starters.scheduled_task("Splitter", "/sc minute", [r"C:\My radio\splitter.exe", "run"])
    assert task.endswith(r'/tr "\"C:\My radio\splitter.exe\" run"')
