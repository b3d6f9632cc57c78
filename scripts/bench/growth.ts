// Inputs that once took more than linear time or memory. Each is run at two sizes, and the ratio is the figure.
import { Buffer } from "node:buffer";
import { once } from "node:events";
import { mkdirSync, writeFileSync } from "node:fs";
import { connect } from "node:net";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { encodeMsgpack } from "../../lib/codec/msgpack/encode.ts";
import { rowsReply } from "./large-values.ts";
import { inTurns, measure, memory, type Run, ratio, startServer, weigh } from "./measure.ts";
import { throughProxy } from "./proxy.ts";
import { amount, growth, MIB, type Row } from "./report.ts";
import type { Setting } from "./setting.ts";

const SERVICE = `
export const echo = (args) => args;
export const text = ({ Size }) => "x".repeat(Size);
export const lateText = (args) => sleep({ Ms: 10 }).then(() => text(args));
export const sleep = ({ Ms }) => new Promise((resolve) => setTimeout(resolve, Ms, Ms));
`;

/** Prepares one run of the given size. */
type Work = (size: number) => Run;

const range = (count: number) => Array.from({ length: count }, (_, index) => index);

/** Go structs that all point at each other. */
function tangledSource(count: number): string {
  const fields = range(count).map((index) => `F${index} *T${index}`);
  const types = range(count).map((index) => `type T${index} struct { ${fields.join("; ")} }`);
  return `package main\n${types.join("\n")}\ntype S struct{}\nfunc (S) M(args T0, reply *int) error { return nil }\n`;
}

/** A Go program that registers this many services, of one method each. */
function manyServices(count: number): string {
  const declare = (index: number) =>
    `// M does.\ntype S${index} struct{}\nfunc (S${index}) M(a int, r *int) error { return nil }\n`;
  const register = (index: number) => `s${index} := new(S${index})\nrpc.Register(s${index})\n`;
  const [declarations, calls] = [declare, register].map((write) => range(count).map(write).join(""));
  return `package main\nimport "net/rpc"\n${declarations}func main() {\n${calls}}\n`;
}

/** Sends one request that is a list of empty maps, and gives the peak memory of the server that took it. */
async function serverPeak(rpc: string[], megabytes: number): Promise<number> {
  using server = await startServer([...rpc, "serve", "--quiet", "--listen", "msgpack://:0"]);
  const socket = connect(Number(server.address.split(":").at(-1)), "127.0.0.1");
  const count = megabytes * 1e6;
  const [ARRAY_32, EMPTY_MAP] = [0xdd, 0x80];
  const body = Buffer.alloc(5 + count, EMPTY_MAP);
  body.writeUInt32BE(count, body.writeUInt8(ARRAY_32));
  socket.write(Buffer.concat([encodeMsgpack({ ServiceMethod: "Arith.Multiply", Seq: 1 }, "legacy"), body]));
  await once(socket, "data");
  socket.destroy();
  return server.peakBytes();
}

/** What each group of inputs is made and compared with. Its figures gather in `rows`. */
function workbench({ rpc, scratch, time }: Setting) {
  const output = join(scratch, "sample-output");
  const rows: Row[] = [];
  const file = (name: string, content: string | Uint8Array) => {
    writeFileSync(join(scratch, name), content);
    return join(scratch, name);
  };
  const run =
    (...words: string[]) =>
    () =>
      weigh([...rpc, ...words], output);
  /** Gives the larger run's sample. */
  const compare = async (label: string, size: number, factor: number, work: Work) => {
    // One round is enough to tell linear growth from quadratic.
    const [large, small] = await inTurns(1, [work(size * factor), work(size)]);
    const name = `${factor} times ${label}`;
    rows.push(
      growth(name, "time", ratio(time, large, small)),
      growth(name, "memory", ratio(memory, large, small)),
    );
    return large[0];
  };
  return { output, rows, file, run, compare };
}

export async function largerInputs(setting: Setting): Promise<Row[]> {
  const { rpc, goAddress, scratch } = setting;
  const { rows, file, run, compare } = workbench(setting);
  // A Go file is read with its siblings, so each gets a folder of its own.
  const goFile = (name: string, text: string) => {
    mkdirSync(join(scratch, name), { recursive: true });
    return file(join(name, "main.go"), text);
  };

  const service = file("service.mjs", SERVICE);
  using ours = await startServer([...rpc, "serve", service, "--quiet", "-l", ":0"]);
  using json = await startServer([...rpc, "serve", service, "--quiet", "-l", "jsonrpc://:0"]);
  using dribbling = await startServer(["test/peers/.bin/netrpc", "-chunk", "512"]);

  await compare("the rows in a reply", 200_000, 10, (count) => rowsReply(setting, count, goAddress));
  await compare("the rows in a reply that is written 512 bytes at a time", 200_000, 10, (count) =>
    rowsReply(setting, count, dribbling.address),
  );
  await compare("the replies behind a 6 s batch line", 1250, 4, (count) => {
    const lines = `sleep Ms=6000\n${"text Size=100000\n".repeat(count)}`;
    return run("batch", ours.address, file(`behind-${count}`, lines), "-c", "8");
  });
  await compare("the structs that point at each other, in `--template`", 10, 2, (count) =>
    run("describe", goAddress, "S.M", "--template", "--go", goFile(`tangle-${count}`, tangledSource(count))),
  );
  await compare("the methods and services in one Go file", 500, 4, (count) =>
    run("list", "--go", goFile(`methods-${count}`, manyServices(count))),
  );
  await compare("the digits, in `--expect`", 10_000, 10, (count) => {
    const number = `1${"0".repeat(count)}1`;
    return run("call", json.address, "echo", `@${file(`digits-${count}`, number)}`, "--expect", number);
  });
  await compare("the rows with different keys, in `-o table`", 3000, 10, (count) => {
    const rows = JSON.stringify(range(count).map((index) => ({ [`k${index}`]: index })));
    return run("call", json.address, "echo", `@${file(`rows-${count}`, rows)}`, "-o", "table");
  });
  await compare("the batch lines with different keys", 6000, 10, (count) => {
    const lines = range(count).map((index) => `echo K${index}=1\n`);
    return run("batch", ours.address, file(`keys-${count}`, lines.join("")), "-c", "128");
  });

  for (const megabytes of [2, 10]) {
    const peak = await serverPeak(rpc, megabytes);
    rows.push(amount(`our server, sent ${megabytes} MB of empty msgpack maps`, "peak MiB", peak / MIB));
  }
  return rows;
}

/** Asks for replies of 1 MB, which all start before the first is written, and reads none, until the server has stopped working. Gives the server's peak memory. */
async function neverRead(serve: string[], calls: number): Promise<number> {
  using server = await startServer(serve);
  const socket = connect(Number(server.address.split(":").at(-1)), "127.0.0.1").pause();
  // The server may hang up on such a client.
  socket.on("error", () => {});
  socket.write(
    range(calls)
      .map((id) => `{"method":"lateText","params":[{"Size":1000000}],"id":${id}}`)
      .join(""),
  );
  let peakBytes = 0;
  while (server.peakBytes() > peakBytes) {
    peakBytes = server.peakBytes();
    await Bun.sleep(1000);
  }
  socket.destroy();
  return peakBytes;
}

/** Inputs that no limit refuses, and that could cost far more than their size. */
export async function belowLimits(setting: Setting): Promise<Row[]> {
  const { rpc, scratch, size } = setting;
  const { output, rows, file, run, compare } = workbench(setting);
  const notePeak = (label: string, bytes: number) => rows.push(amount(label, "peak MiB", bytes / MIB));
  /** Runs a quarter of the full size, and the full size. */
  const quadruple = async (label: string, full: number, work: Work) => {
    const large = await compare(label, size(full) / 4, 4, work);
    notePeak(`${size(full).toLocaleString("en")} ${label.replace(/^the /, "")}`, memory(large));
  };
  const serve = [...rpc, "serve", file("service.mjs", SERVICE), "--quiet", "-l", "jsonrpc://:0"];
  using json = await startServer(serve);
  using go = await startServer(["test/peers/.bin/moody"]);
  const recording = join(scratch, "costly-recording");
  const record = (flags: string[], command: string, ...words: string[]) =>
    throughProxy(rpc, [go.address, "--record", recording, ...flags], output, (address) =>
      measure([...rpc, command, address, ...words], "/dev/null"),
    );
  const redacting = ["--redact", "Password"];

  await quadruple("the gzipped commas, in `rpc decode`", 16e6, (count) => {
    const path = file(`commas-${count}`, gzipSync(",".repeat(count)));
    return () => weigh([...rpc, "decode", path], output, 2);
  });
  await quadruple("the escapes in a JSON string, beside a 19-digit number", 12e6, (count) => {
    const text = `{"ID":1234567890123456789,"Text":"${"\\n".repeat(count)}"}`;
    return run("call", json.address, "echo", `@${file(`escapes-${count}`, text)}`);
  });
  notePeak(
    `our server, when ${size(1100).toLocaleString("en")} replies of 1 MB are never read`,
    await neverRead(serve, size(1100)),
  );
  await quadruple(
    "the zero structs of 100 fields, in `rpc proxy --record`",
    400_000,
    (count) => () => record([], "call", "Bulk.Zeros", String(count)),
  );
  await quadruple(
    "the redacted fields in a reply",
    80_000,
    (count) => () => record(redacting, "call", "Bulk.Accounts", String(count)),
  );
  await quadruple("the redacted calls in a stand-in", 4000, (count) => async () => {
    const lines = range(count).map((index) => `Bulk.Login User=user-${index} Password=secret-${index}\n`);
    const logins = file("logins", lines.join(""));
    await record(redacting, "batch", logins);
    return run("serve", recording, "--quiet", "--", ...rpc, "batch", logins)();
  });
  return rows;
}
