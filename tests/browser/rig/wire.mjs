// The devices' end of a bus: a cannelloni peer on loopback, with identifiers from the book's table.
import {createSocket} from "node:dgram";
import {once} from "node:events";
import {freePort} from "./ports.mjs";

const EXTENDED = 0x80000000;

function identifierOf({address, device, code, urgent}) {
  const fields = address >= 0x8000 ? address << 12 | device << 5 | code
    : (address & 0xFF) << 19 | device << 12 | code << 7 | address >> 8;
  return fields | (urgent ? 0 : 1 << 28);
}

function fieldsOf(id) {
  const urgent = !(id >> 28 & 1);
  return id >> 27 & 1
    ? {address: id >> 12 & 0xFFFF, device: id >> 5 & 0x7F, code: id & 0x1F, urgent}
    : {address: (id & 0x7F) << 8 | id >> 19 & 0xFF, device: id >> 12 & 0x7F, code: id >> 7 & 0x1F,
      urgent};
}

export function hex(number, digits = 2) {
  return number.toString(16).toUpperCase().padStart(digits, "0");
}

export class Wire {
  /** Each is called with each frame of the gateway. */
  players = [];
  /** Every frame of the gateway that is no read, as "device address function data". */
  writes = [];
  sequence = 0;

  static async create() {
    const wire = new Wire();
    wire.gatewayPort = await freePort();
    wire.socket = createSocket("udp4", (datagram) => wire.receive(datagram)).bind(0, "127.0.0.1");
    await once(wire.socket, "listening");
    wire.url = `cannelloni://127.0.0.1:${wire.socket.address().port}` +
      `?listen=127.0.0.1:${wire.gatewayPort}`;
    return wire;
  }

  receive(datagram) {
    for (let at = 5; at < datagram.length; at += 5 + datagram[at + 4]) {
      const data = datagram.toString("hex", at + 5, at + 5 + datagram[at + 4]).toUpperCase();
      const frame = {...fieldsOf(datagram.readUInt32BE(at)), data};
      if (frame.code !== 0x09 && frame.code !== 0x0E) {
        const fields = [hex(frame.device), hex(frame.address, 4), hex(frame.code), data];
        this.writes.push(fields.join(" "));
      }
      for (const player of this.players) player(frame);
    }
  }

  /** In one datagram. */
  sendFrames(frames) {
    const body = frames.map((frame) =>
      hex(EXTENDED + identifierOf(frame), 8) + hex(frame.data.length / 2) + frame.data);
    const head = `0200${hex(this.sequence++ % 256)}${hex(frames.length, 4)}`;
    this.socket.send(Buffer.from(head + body.join(""), "hex"), this.gatewayPort, "127.0.0.1");
  }

  send(address, device, code, data) {
    this.sendFrames([{address, device, code, data}]);
  }

  close() {
    this.socket.close();
  }
}
