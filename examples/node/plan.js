// Sends a folder of GeoJSON to a Tieback gateway, prints the progress, and saves the plan.
//
//   node plan.js HOST:PORT FOLDER PLAN.geojson
//
// The folder holds study.json, in the form of the Study message, and a ROLE.geojson for each layer.
// TIEBACK_TOKEN and TIEBACK_TLS_CA are used if they are set.

import { randomUUID } from "node:crypto";
import { readFileSync, readdirSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";

import grpc from "@grpc/grpc-js";
import { loadSync } from "@grpc/proto-loader";

const PROTOS = fileURLToPath(new URL("../../protos", import.meta.url));
const TIME_LIMIT = 20; // seconds
const TRIES = 30; // a second apart, while the gateway is away

function connect(address) {
  const options = { includeDirs: [PROTOS], enums: String, longs: Number, defaults: true };
  const api = grpc.loadPackageDefinition(loadSync("tieback/v1/gateway.proto", options));
  const { TIEBACK_TLS_CA: authority, TIEBACK_TOKEN: token } = process.env;
  const credentials = authority
    ? grpc.credentials.createSsl(readFileSync(authority))
    : grpc.credentials.createInsecure();
  const stub = new api.tieback.v1.GatewayService(address, credentials, {
    "grpc.max_receive_message_length": 512 * 2 ** 20,
    "grpc.max_reconnect_backoff_ms": 1000,
    "grpc.keepalive_time_ms": 20_000,
  });
  const headers = new grpc.Metadata();
  if (token) headers.set("authorization", `Bearer ${token}`);
  return {
    call: (method, request) => promisify(stub[method]).call(stub, request, headers),
    watch: (request) => stub.watchJob(request, headers),
    close: () => stub.close(),
  };
}

async function retrying(action) {
  for (let tries = 1; ; tries++) {
    try {
      return await action();
    } catch (error) {
      if (error.code !== grpc.status.UNAVAILABLE || tries === TRIES) throw error;
      await sleep(1000);
    }
  }
}

function readStudy(folder) {
  const read = (name) => readFileSync(join(folder, name), "utf8").replace(/^\uFEFF/, "");
  const layers = readdirSync(folder)
    .filter((name) => name.endsWith(".geojson"))
    .map((name) => ({
      role: `LAYER_ROLE_${basename(name, ".geojson").toUpperCase()}`,
      source: name,
      geojson: read(name),
    }));
  return { ...JSON.parse(read("study.json")), layers };
}

async function plan(gateway, study) {
  // With one key for all tries, a repeated request cannot make a second job.
  const request = { study, options: { timeLimit: TIME_LIMIT }, idempotencyKey: randomUUID() };
  const jobId = (await retrying(() => gateway.call("createJob", request))).job.id;

  let afterSequence = 0;
  await retrying(async () => {
    for await (const { progress } of gateway.watch({ jobId, afterSequence })) {
      afterSequence = progress.sequence;
      const { seconds, stage, cost, gap } = progress;
      const best = cost == null ? "" : `  cost ${cost.toFixed(2)}  gap ${(100 * gap).toFixed(2)}%`;
      console.error(`${seconds.toFixed(1).padStart(6)} s  ${stage}${best}`);
    }
  });

  const { failure } = (await retrying(() => gateway.call("getJob", { jobId }))).job;
  if (failure) {
    throw new Error([failure.message, ...failure.problems.map((p) => p.message)].join("\n  - "));
  }
  return (await retrying(() => gateway.call("getResult", { jobId }))).result;
}

// The WKB of a LineString: its byte order, its type, its number of vertices, and their x and y.
function vertices(wkb) {
  const view = new DataView(wkb.buffer, wkb.byteOffset, wkb.length);
  const isLittle = wkb[0] === 1;
  return Array.from({ length: view.getUint32(5, isLittle) }, (_, n) =>
    [9, 17].map((at) => view.getFloat64(at + 16 * n, isLittle)),
  );
}

// In the plan's own coordinate system, which QGIS and GDAL take from the "crs" member.
function toGeoJson({ plan, crs }) {
  const features = ["wells", "stations", "corridors", "crossings", "pipes"].flatMap((layer) =>
    plan[layer].map(({ x, y, line, ...properties }) => ({
      type: "Feature",
      properties: { layer, ...properties },
      geometry: line
        ? { type: "LineString", coordinates: vertices(line) }
        : { type: "Point", coordinates: [x, y] },
    })),
  );
  return { type: "FeatureCollection", crs: { type: "name", properties: { name: crs } }, features };
}

const [address, folder, output] = process.argv.slice(2);
if (!output) {
  console.error("Usage: node plan.js HOST:PORT FOLDER PLAN.geojson");
  process.exit(2);
}
const gateway = connect(address);
try {
  const result = await plan(gateway, readStudy(folder));
  writeFileSync(output, JSON.stringify(toGeoJson(result)));
  console.log(`${result.name}: cost ${result.plan.cost.toFixed(2)}, saved in ${output}`);
} catch (error) {
  console.error(error.message);
  process.exitCode = 1;
} finally {
  gateway.close();
}
