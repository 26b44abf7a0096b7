"""script.py BROKER_PORT BUS: the gateway that a user would write, with python-can and paho."""
import json
import socket
import struct
import sys
import time

import can
import paho.mqtt.client as paho


def tunnel(port):
    receiver = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
    receiver.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4 << 20)
    receiver.bind(("127.0.0.1", port))

    def frames():
        while True:
            for identifier, _, data in struct.iter_unpack(">IB8s", receiver.recv(65536)[5:]):
                yield can.Message(time.time(), identifier & 0x1FFFFFFF, data=data)
    return frames()


def main(broker_port, name):
    bus = tunnel(int(name)) if name.isdigit() else can.Bus(name, interface="socketcan")
    client = paho.Client()
    client.connect("127.0.0.1", int(broker_port))
    client.loop_start()
    print("ready", flush=True)
    for seq, frame in enumerate(bus, 1):
        bits = frame.arbitration_id
        device, address = bits >> 12 & 0x7F, (bits & 0x7F) << 8 | bits >> 19 & 0xFF
        event = {"ts": int(frame.timestamp * 1000), "seq": seq, "device": f"0x{device:02X}",
                 "address": f"0x{address:04X}", "function": f"0x{bits >> 7 & 0x1F:02X}",
                 "data": frame.data.hex().upper()}
        client.publish(f"ttcanopen/test/bus0/event/{event['device']}/{event['address']}",
                       json.dumps(event, separators=(",", ":")))


main(*sys.argv[1:])
