// Free ports on loopback that stay free while a gateway restarts.
import {createSocket} from "node:dgram";
import {once} from "node:events";
import {createServer} from "node:net";

// Below the kernel's ephemeral range, so that no client takes one, and the end-to-end tests'.
const FIRST = 10000;
const COUNT = 2000;
let candidate = process.pid * 97;

function listens(socket) {
  return once(socket, "listening").then(() => true, () => false);
}

async function opens(socket) {
  const result = await listens(socket);
  await new Promise((resolve) => socket.close(resolve));
  return result;
}

/** The same port on another loopback address tells the other test processes, until this ends. */
function claim(port) {
  return listens(createServer().listen(port, "127.0.0.2").unref());
}

export async function freePort() {
  for (let tried = 0; tried < COUNT; tried++) {
    const port = FIRST + candidate++ % COUNT;
    if (await claim(port) && await opens(createServer().listen(port, "127.0.0.1")) &&
        await opens(createSocket("udp4").bind(port, "127.0.0.1"))) return port;
  }
  throw new Error(`no port from ${FIRST} to ${FIRST + COUNT - 1} is free`);
}
