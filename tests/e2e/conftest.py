import pytest

from county import County
from devices import Snmpd
from processes import Lab
from providers import Providers
from recipients import MailServer, Webhooks
from web_devices import WebDevice


def pytest_collection_modifyitems(items):
    """One test idles until the next whole minute, so it starts first, while the others run."""
    items.sort(key=lambda item: item.name != "test_a_test_is_sent_on_schedule")


@pytest.fixture
def lab(tmp_path):
    lab = Lab(tmp_path)
    yield lab
    try:
        lab.close()
    finally:
        for process in lab.processes:  # Shown only when the test has failed.
            print(f"--- {process.log_file.name}\n{process.output()[-6000:]}")


@pytest.fixture
def county(lab):
    return County(lab).serve()


@pytest.fixture
def bda(lab):
    return Snmpd(lab)


@pytest.fixture
def hooks():
    hooks = Webhooks()
    yield hooks
    hooks.close()


@pytest.fixture
def mail():
    mail = MailServer()
    yield mail
    mail.controller.stop()


@pytest.fixture
def paid():
    providers = Providers()
    yield providers
    providers.close()


@pytest.fixture
def web():
    """Makes web devices, which end with the test."""
    made = []
    yield lambda *arguments, **keys: made.append(WebDevice(*arguments, **keys)) or made[-1]
    for unit in made:
        unit.close()
