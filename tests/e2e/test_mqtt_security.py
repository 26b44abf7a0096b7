"""TLS and logins against real Mosquitto. Each way to fail has words of its own."""
import socket
import ssl
import subprocess

import pytest

from rig.events import mqtt_figures, send_events, wait_for_figures
from rig.ports import free_port
from rig.waiting import PATIENCE

SECRET = "correct horse 电池"


@pytest.fixture(scope="module")
def keys(tmp_path_factory):
    """keys / "name.crt" and "name.key". The authorities are `ca` and `stranger`."""
    folder = tmp_path_factory.mktemp("keys")

    def openssl(arguments):
        subprocess.run(["openssl", *arguments.split()], cwd=folder, check=True, capture_output=True)

    def make(name, issuer=None, days=2):
        new = f"req -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout {name}.key " \
              f"-subj /CN={name}"
        if issuer:
            openssl(f"{new} -addext subjectAltName=DNS:localhost -out {name}.csr")
            openssl(f"x509 -req -in {name}.csr -CA {issuer}.crt -CAkey {issuer}.key -days {days} "
                    f"-copy_extensions copy -out {name}.crt")
        else:
            openssl(f"{new} -x509 -out {name}.crt")

    make("ca")
    make("stranger")
    make("server", "ca")
    make("expired", "ca", days=-1)
    make("client", "ca")
    make("intruder", "stranger")
    return folder


@pytest.fixture
def tls_broker(new_broker, keys):
    """Has a TLS listener on `tls_port`, beside the plain one that tests subscribe on."""
    def make(certificate="server", settings=""):
        port = free_port()
        broker = new_broker(settings=f"""allow_anonymous true
listener {port} 127.0.0.1
cafile {keys}/ca.crt
certfile {keys}/{certificate}.crt
keyfile {keys}/{certificate}.key
{settings}""").start()
        broker.tls_port = port
        return broker
    return make


def files(keys, ca="ca", client=None):
    identity = {"cert_file": f"{keys}/{client}.crt", "key_file": f"{keys}/{client}.key"}
    return {**({"ca_file": f"{keys}/{ca}.crt"} if ca else {}), **(identity if client else {})}


@pytest.mark.parametrize("version", ["5", "3.1.1"])
def test_tls_with_a_client_certificate_carries_everything(start, tls_broker, keys, wire, version):
    broker = tls_broker(settings="require_certificate true")
    topics = broker.subscribe()
    gateway = start(mqtt={"url": f"mqtts://localhost:{broker.tls_port}", "version": version,
                          "commands": True, "event_batch_ms": 20, **files(keys, client="client")})
    topics.take("status", online=True)
    send_events(wire, gateway, 3000)
    topics.publish("line1/command", {"id": 1, "padding": "x" * 60000})
    topics.take("line1/result", id=1, status=400)
    wait_for_figures(gateway, events_published=3000, connections=1)
    gateway.stop()
    topics.take("status", online=False)


def test_the_systems_authorities_are_the_default(new_gateway, line1, tls_broker, keys):
    gateway = new_gateway(buses=[line1()], env={"SSL_CERT_FILE": f"{keys}/ca.crt"},
                          mqtt={"url": f"mqtts://localhost:{tls_broker().tls_port}"}).start()
    wait_for_figures(gateway, connected=True)


@pytest.mark.parametrize("served, host, own, words", [
    ({}, "localhost", {"ca": "stranger"}, "certificate is not trusted .*set ca_file"),
    ({}, "localhost", {"ca": None}, "certificate is not trusted"),
    ({}, "127.0.0.1", {}, 'certificate is not for "127.0.0.1"'),
    ({"certificate": "expired"}, "localhost", {}, "out of date .*clock"),
    ({"settings": "require_certificate true"}, "localhost", {}, "wants a client certificate"),
    ({"settings": "require_certificate true"}, "localhost", {"client": "intruder"},
     "refused the client certificate"),
])
def test_each_wrong_certificate_is_named(start, tls_broker, keys, served, host, own, words):
    broker = tls_broker(**served)
    gateway = start(mqtt={"url": f"mqtts://{host}:{broker.tls_port}", **files(keys, **own)})
    gateway.wait_for_log(words)
    assert mqtt_figures(gateway)["connections"] == 0


def test_a_certificate_for_another_name_is_refused(start, tls_broker, keys):
    broker = tls_broker("ca")
    gateway = start(mqtt={"url": f"mqtts://localhost:{broker.tls_port}", **files(keys)})
    gateway.wait_for_log('certificate is not for "localhost"')


def test_the_server_is_named_in_the_handshake(start, keys):
    names = []
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(keys / "server.crt", keys / "server.key")
    context.sni_callback = lambda _socket, name, _context: names.append(name)
    with socket.create_server(("127.0.0.1", 0)) as listener:
        listener.settimeout(PATIENCE)
        start(mqtt={"url": f"mqtts://localhost:{listener.getsockname()[1]}", **files(keys)})
        context.wrap_socket(listener.accept()[0], server_side=True).close()
    assert names == ["localhost"]


@pytest.mark.parametrize("mistake, words", [
    ("plain to TLS", "whether it needs mqtts://"),
    ("TLS to plain", "check that this port speaks TLS"),
    ("TLS to nothing", "Connection refused"),
    ("another key", "cannot use key_file"),
    ("a key as authority", "cannot use ca_file"),
])
def test_a_mixed_up_setting_is_named(start, tls_broker, keys, mistake, words):
    broker = tls_broker()
    good = {"url": f"mqtts://localhost:{broker.tls_port}", **files(keys, client="client")}
    start(mqtt={
        "plain to TLS": {"url": f"mqtt://127.0.0.1:{broker.tls_port}"},
        "TLS to plain": {**good, "url": f"mqtts://localhost:{broker.port}"},
        "TLS to nothing": {**good, "url": f"mqtts://localhost:{free_port()}"},
        "another key": {**good, "key_file": f"{keys}/server.key"},
        "a key as authority": {**good, "ca_file": f"{keys}/ca.key"},
    }[mistake]).wait_for_log(words)


@pytest.fixture
def guarded_broker(new_broker, tmp_path):
    def make(settings=""):
        passwords = tmp_path / "passwords"
        subprocess.run(["mosquitto_passwd", "-c", "-b", passwords, "gate", SECRET], check=True)
        return new_broker(settings=f"password_file {passwords}\n{settings}").start()
    return make


@pytest.mark.parametrize("version", ["5", "3.1.1"])
def test_a_login_works_or_is_named_and_stays_secret(new_gateway, guarded_broker, tmp_path, version):
    mqtt = {"url": guarded_broker().url, "version": version}
    (tmp_path / "secret").write_text(SECRET + "\n")
    for login, words in [({"username": "gate", "password": "${PASSWORD}"}, "mqtt: connected"),
                         ({"username": "gate", "password_file": "secret"}, "mqtt: connected"),
                         ({"username": "gate", "password": "horse"}, "refused the login; check"),
                         ({}, "refused the login; it may need username")]:
        gateway = new_gateway(buses=[{"name": "line1", "port": "sim:"}], env={"PASSWORD": SECRET},
                              mqtt={**mqtt, **login}).start()
        gateway.wait_for_log(words)
        shown = gateway.get("status").body + gateway.get("/metrics").body
        gateway.stop()
        assert "horse" not in shown.decode() + gateway.log


def test_events_that_the_broker_refuses_are_counted_and_block_nothing(start, guarded_broker, wire,
                                                                      tmp_path):
    (tmp_path / "acl").write_text("user gate\ntopic deny ttcanopen/test/+/event/0x35/#\ntopic #\n")
    broker = guarded_broker(f"acl_file {tmp_path}/acl")
    topics = broker.subscribe(prepare=lambda client: client.username_pw_set("gate", SECRET))
    gateway = start(mqtt={"url": broker.url, "username": "gate", "password": SECRET})
    send_events(wire, gateway, 1)
    wire.send(0x7100, 0x36, 0x19, "01")
    topics.take("line1/event/0x36/0x7100", seq=2)
    topics.take("loss", cause="refused", first_seq=1, last_seq=1)
    wait_for_figures(gateway, dropped_refused=1, events_published=1)
    gateway.wait_for_log(r"does not take some messages \(Not authorized\)")


def test_a_clash_of_client_ids_is_named(start, broker):
    gateways = [start(bus={"port": "sim:"}, mqtt={"url": broker.url}) for _ in range(2)]
    gateways[0].wait_for_log('another client has the client id "ttgate-test"')
