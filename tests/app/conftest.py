import threading
import time
from types import SimpleNamespace

import pytest
import requests

from geocarp.app.launching import launch


@pytest.fixture
def app(tmp_path):
    """The app on loopback, in this process, with a client that has its cookie."""
    with launch(tmp_path / "maps", 0) as launched, requests.Session() as client:
        serving = threading.Thread(target=launched.serve)
        serving.start()
        base, _, token = launched.address.partition("/?token=")
        client.get(launched.address)
        client.headers["Origin"] = base

        def post(action, /, **body):
            return client.post(f"{base}/api/{action}", json=body)

        def until(condition):
            for _ in range(6000):
                if condition(jobs := client.get(f"{base}/api/jobs").json()["jobs"]):
                    return jobs
                time.sleep(0.02)
            raise TimeoutError(jobs)

        def finish(action, /, **body):
            assert (reply := post(action, **body)).ok, reply.text
            return until(
                lambda jobs: all(one["state"] not in ("waiting", "running") for one in jobs)
            )[-1]

        def upload(path, name=None):
            return client.post(
                f"{base}/api/upload", params={"name": name or path.name}, data=path.read_bytes()
            )

        yield SimpleNamespace(
            address=launched.address,
            base=base,
            token=token,
            client=client,
            folder=tmp_path / "maps",
            get=lambda path: client.get(base + path),
            post=post,
            until=until,
            finish=finish,
            upload=upload,
        )
        launched.server.should_exit = True
        serving.join()
