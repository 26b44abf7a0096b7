// The MQTT and protobuf half of the tests' Sparkplug host. It shares no code with the gateway.
// Usage: node sparkplug_host.mjs PORT. It prints each message as a line of JSON, and publishes
// each line that it reads.
import readline from "node:readline";
import mqtt from "mqtt";
import sparkplug from "sparkplug-payload";
import schema from "sparkplug-payload/lib/sparkplugPayloadProto.js";

const codec = sparkplug.get("spBv1.0");
const { Payload } = schema.org.eclipse.tahu.protobuf;
const VALUE_FIELDS = ["int", "long", "float", "double", "boolean", "string", "bytes"];
const own = (object, key) => (Object.hasOwn(object, key) ? object[key] : undefined);
const number = (value) => (value === undefined ? undefined : Number(value.toString()));

// JSON has no 64-bit integers, NaN or bytes, so these travel as text.
function plain(type, value) {
  if (value === null) return null;
  if (type === "Bytes") return Buffer.from(value).toString("hex");
  if (type === "UInt32") return value >>> 0; // the library returns it with a sign
  return /Int64|Float|Double/.test(type) ? value.toString() : value;
}

function describeMetric(metric, raw) {
  const properties = Object.entries(metric.properties ?? {})
    .map(([key, { type, value }]) => [key, [type, value]]);
  return {
    name: metric.name,
    alias: number(metric.alias),
    ts: number(metric.timestamp),
    type: metric.type,
    value: plain(metric.type, metric.value),
    historical: metric.isHistorical ?? false,
    description: metric.metadata?.description,
    properties: Object.fromEntries(properties),
    property_counts: [raw.properties?.keys.length, raw.properties?.values.length],
    fields: VALUE_FIELDS.filter((field) => Object.hasOwn(raw, `${field}Value`)),
    int_value: own(raw, "intValue"),
  };
}

function describe(bytes) {
  const raw = Payload.decode(bytes);
  const metrics = codec.decodePayload(bytes).metrics ?? [];
  return {
    ts: number(own(raw, "timestamp")),
    seq: number(own(raw, "seq")),
    metrics: metrics.map((metric, index) => describeMetric(metric, raw.metrics[index])),
  };
}

function encode({ metrics, hex }) {
  if (!metrics) return Buffer.from(hex, "hex");
  for (const metric of metrics) {
    if (metric.value === null) continue;
    if (metric.type === "Bytes") metric.value = Buffer.from(metric.value, "hex");
    if (/Float|Double/.test(metric.type)) metric.value = Number(metric.value);
  }
  return Buffer.from(codec.encodePayload({ timestamp: Date.now(), metrics }));
}

const print = (line) => console.log(JSON.stringify(line));
const client = mqtt.connect(`mqtt://127.0.0.1:${process.argv[2]}`, {
  protocolVersion: 5,
  reconnectPeriod: 50,
  resubscribe: false,
});

client.on("connect", () => {
  client.stream.setNoDelay(true);
  client.subscribe("spBv1.0/#", { qos: 1, rap: true, nl: true }, () => print({ ready: true }));
});
client.on("error", () => {}); // it connects again
client.on("message", (topic, bytes, { qos, retain }) => {
  try {
    print({ topic, qos, retain, size: bytes.length, ...describe(bytes) });
  } catch (error) {
    print({ topic, error: String(error) });
  }
});

readline
  .createInterface({ input: process.stdin })
  .on("line", (line) => {
    const order = JSON.parse(line);
    client.publish(order.topic, encode(order), { qos: order.qos, retain: order.retain });
  })
  .on("close", () => client.end(true));
