"""docker/: the image and both Compose files, under podman."""
import contextlib
import functools
import shutil
import subprocess
import uuid

import pytest
import yaml

from release.builds import (BASE, BUILD_FLAGS, RUN_FLAGS, Container, container, package, podman,
                            run_in_guest, source)
from release.main_job import TAGS, TOKEN, MainJob, call
from rig.broker import Subscriber
from rig.install import output_of
from rig.ports import accepts_connections, free_port
from rig.proxy import proxy_before
from rig.waiting import wait_until

CONFINED = ["--read-only", "--read-only-tmpfs=false", "--cap-drop=ALL",
            "--security-opt=no-new-privileges"]


@functools.cache
def image(target="gateway"):
    name = f"localhost/ttgate-check-{target}"
    podman("build", *BUILD_FLAGS, "--target", target, "-t", name, "-f",
           source() / "docker/Dockerfile", source())
    return name


def test_the_image_adds_less_than_25_mb():
    base, whole = (int(podman("image", "inspect", "--format={{.Size}}", name)) / 1e6
                   for name in (BASE, image()))
    print(f"The image has {whole:.1f} MB, of which {whole - base:.1f} are above the base.")
    assert whole - base < 25


def test_the_image_asks_for_an_id():
    result = subprocess.run(["podman", "run", *RUN_FLAGS, *CONFINED, "--rm", "--network=none",
                             "-e", "TTGATE_BUS=sim:", image()], capture_output=True, text=True)
    assert result.returncode == 2 and "TTGATE_ID" in result.stderr


def test_the_image_does_the_main_job_confined_and_keeps_its_spool(wire, broker, cleanup, tmp_path):
    job = MainJob(wire, broker)
    proxy = cleanup.enter_context(proxy_before(broker))
    (tmp_path / "tags.csv").write_bytes(TAGS)
    variables = {**job.variables, "TTGATE_MQTT": proxy.url, "TTGATE_TAGS": "/tags.csv"}
    gateway = cleanup.enter_context(container(
        *CONFINED, "--network=host", "-v", f"{tmp_path}/tags.csv:/tags.csv:ro",
        *[f"--env={name}={value}" for name, value in variables.items()], image()))
    cleanup.callback(lambda: print(gateway.log))
    job.run()
    podman("healthcheck", "run", gateway.name)
    status = gateway.shell("cat /proc/1/status; ! command -v curl")
    assert "Uid:\t10001" in status and "CapBnd:\t0000000000000000" in status

    proxy.refusing = True
    proxy.cut()
    wait_until(lambda: not call(job.port, "/readyz"), "the outage")
    job.device.upload(0x7100, "0700")
    wait_until(lambda: call(job.port, "/api/v1/status")["mqtt"]["events_queued"], "the event")
    podman("stop", gateway.name)
    assert podman("inspect", "--format={{.State.ExitCode}}", gateway.name) == "0"
    proxy.refusing = False
    podman("start", gateway.name)
    job.topics.take("line1/event/0x35/0x7100", data="0700")


def test_the_three_ways_to_a_can_port_need_no_capability(tmp_path):
    output_of("dpkg", "-x", package("amd64"), tmp_path)
    assert run_in_guest("three-ways", tmp_path / "usr/bin/ttgate").count(" works") == 3


@pytest.fixture
def engine(cleanup, tmp_path):
    """podman's Docker API. podman-compose 1.0.3 cannot start a service on the host's network."""
    path = tmp_path / "api"
    service = cleanup.enter_context(subprocess.Popen(
        ["podman", "--runtime=runc", "system", "service", "--time=0", f"unix://{path}"]))
    cleanup.callback(service.terminate)
    wait_until(path.exists, "podman's socket")
    return f"unix://{path}"


@contextlib.contextmanager
def composed(engine, file, variables):
    """Brings a Compose file up on the images that are built already. Yields the project's name."""
    project = f"ttgatecheck{uuid.uuid4().hex[:8]}"
    services = yaml.safe_load(file.read_text())["services"]
    override = file.with_name("images.yaml")
    override.write_text(yaml.safe_dump({"services": {
        name: {"image": image(service["build"]["target"]),
               "ulimits": {"nofile": 1024, "nproc": 1024}} for name, service in services.items()}}))
    compose = ["docker-compose", "-H", engine, "-p", project, "-f", file, "-f", override]
    try:
        output_of(*compose, "up", "--detach", "--no-build", env=variables)
        yield project
    finally:
        print(Container(f"{project}_gateway_1").log)
        output_of(*compose, "down", "--volumes", env=variables)


def test_the_demo_composes(engine, cleanup, tmp_path):
    folder = shutil.copytree(source() / "docker", tmp_path / "docker")
    http, mqtt = free_port(), free_port()
    cleanup.enter_context(composed(engine, folder / "compose.demo.yaml",
                                   {"HTTP_PORT": str(http), "MQTT_PORT": str(mqtt)}))
    wait_until(lambda: call(http, "/readyz", token=None) and accepts_connections(mqtt), "the demo")
    topics = cleanup.enter_context(contextlib.closing(Subscriber(mqtt, prefix="ttcanopen/demo/")))
    topics.take("process/tag/tank_level", quality="good")
    topics.take("lift/device/0x41", online=True)
    assert call(http, "/api/v1/buses/process/tags/pump_set_point", {"value": 2400}, token=None)
    topics.take("process/tag/pump_set_point", value=2400)


def test_production_composes_with_its_secrets(engine, wire, new_broker, cleanup, tmp_path):
    output_of("mosquitto_passwd", "-b", "-c", tmp_path / "passwords", "test", "sesame")
    broker = new_broker(settings=f"allow_anonymous true\npassword_file {tmp_path}/passwords")
    job = MainJob(wire, broker.start())
    folder = shutil.copytree(source() / "docker", tmp_path / "docker")

    (folder / "secrets").mkdir(0o700)
    for name, secret in (("api-token", TOKEN), ("mqtt-password", "sesame")):
        (folder / "secrets" / name).write_text(secret + "\n")
    (folder / "production/tags.csv").write_bytes(TAGS)
    path = folder / "production/ttgate.yaml"
    config = yaml.safe_load(path.read_text())
    config["buses"][0].update(port=wire.url, access="write", tags="tags.csv", tags_encoding="gbk")
    config["http"]["listen"] = job.variables["TTGATE_HTTP"]
    path.write_text(yaml.safe_dump(config))

    project = cleanup.enter_context(composed(engine, folder / "compose.yaml",
                                             {"TTGATE_ID": "test", "BROKER_URL": broker.url}))
    job.run()
    podman("healthcheck", "run", f"{project}_gateway_1")
    assert "u'test'" in next(tmp_path.glob("mosquitto-*.log")).read_text()
