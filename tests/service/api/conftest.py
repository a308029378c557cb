import pytest

from tests.service.api.staging import publish


@pytest.fixture
def predicting(queue_site, client_of):
    """A client of a fitted site that has a current snapshot, with a queue on S3."""
    client = client_of(queue_site())
    publish(client.app)
    return client
