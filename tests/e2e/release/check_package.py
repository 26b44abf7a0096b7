"""debian/, and `cmake --install` from a clone."""
import re
import shutil
import subprocess

from release.builds import (clean_root, clone, fresh_folder, in_clean_root, next_package, package,
                            podman, run_in_guest)
from release.main_job import TAGS, MainJob, call
from rig.install import check_example, output_of
from rig.ports import free_port
from rig.waiting import wait_until

INSTALL = "apt-get -qq install --no-install-recommends -o Dpkg::Options::=--force-confold"


def test_lintian_finds_no_error():
    print(output_of("lintian", "--fail-on=error", *package("amd64").parent.glob("*.changes")))


def test_the_package_s_life_in_a_root_without_build_tools(wire, broker, cleanup, tmp_path):
    first, second = in_clean_root(package("amd64")), in_clean_root(next_package())
    root = cleanup.enter_context(clean_root())
    root.shell(f"apt-get -qq update; {INSTALL} {first}")
    assert root.shell("for tool in cc gcc make cmake; do command -v $tool || true; done") == ""
    root.shell("ls /usr/share/man/man1/ttgate.1.gz /usr/share/man/man5/ttgate.yaml.5.gz "
               "/usr/share/bash-completion/completions/ttgate")
    assert "line1" in root.shell("ttgate check -c /etc/ttgate/ttgate.yaml", "--user=ttgate")

    job = MainJob(wire, broker)
    (tmp_path / "tags.csv").write_bytes(TAGS)
    podman("cp", tmp_path / "tags.csv", f"{root.name}:/tmp/")
    options = ["--user=ttgate", *[f"--env={key}={value}" for key, value in job.variables.items()]]
    root.shell("echo $$ >/tmp/pid; TTGATE_TAGS=/tmp/tags.csv exec ttgate run", "-d", *options)
    job.run()
    root.shell("ttgate health --ready; kill $(cat /tmp/pid)", *options)
    job.topics.take("status", online=False)

    root.shell(f"echo '# mine' >>/etc/ttgate/ttgate.yaml; {INSTALL} {second}")
    assert root.shell("tail -qn1 /etc/ttgate/ttgate.yaml /etc/ttgate/line1.csv") == (
        "# mine\n# changed")
    root.shell("mkdir /var/lib/ttgate; touch /var/lib/ttgate/mqtt.spool; apt-get -qq remove ttgate")
    root.shell("test ! -e /usr/bin/ttgate; grep -q mine /etc/ttgate/ttgate.yaml")
    root.shell("apt-get -qq purge ttgate; test ! -e /etc/ttgate; test -e /var/lib/ttgate/*.spool")


def test_the_library_s_package_serves_the_example(tmp_path):
    output_of("dpkg", "-x", *package("amd64").parent.glob("libttcanopen-dev_*"), tmp_path / "root")
    check_example(tmp_path / "root/usr", tmp_path)


def test_the_unit_s_exposure_is_low(tmp_path):
    output_of("dpkg", "-x", package("amd64"), tmp_path)
    report = output_of("systemd-analyze", "security", "--offline=true", "--threshold=20",
                       *tmp_path.rglob("ttgate.service"))
    print(re.search("Overall exposure.*", report)[0])


def test_the_unit_under_systemd_on_a_can_controller(cleanup):
    packages = in_clean_root(package("amd64")), in_clean_root(next_package())
    root = cleanup.enter_context(clean_root())
    root.shell(f"apt-get -qq update; {INSTALL} systemd iproute2 can-utils mosquitto "
               f"mosquitto-clients {packages[0]}; cp {packages[1]} /next.deb")
    output = run_in_guest("under-systemd", podman("mount", root.name))
    print(output)
    assert "all steps passed" in output


def test_an_install_from_a_clone_outlives_its_source(cleanup, tmp_path):
    source, prefix = clone(fresh_folder("install")), tmp_path / "prefix"
    output_of("cmake", "-S", source, "-B", source / "build")
    output_of("cmake", "--build", source / "build", "--parallel", "2")
    output_of("cmake", "--install", source / "build", "--prefix", prefix)
    shutil.rmtree(source)

    port = free_port()
    demo = cleanup.enter_context(subprocess.Popen(
        [prefix / "bin/ttgate", "demo", "--http", f"127.0.0.1:{port}"], cwd="/"))
    cleanup.callback(demo.terminate)
    path = "/api/v1/buses/process/tags/tank_level"
    wait_until(lambda: (call(port, path, token=None) or {}).get("quality") == "good", "the tank")
    assert b"<html" in call(port, "/", token=None)
    check_example(prefix, tmp_path)
