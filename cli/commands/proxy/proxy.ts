import { messageOf } from "../../../lib/base/error.ts";
import { readSchema } from "../../../lib/origins/read-schema.ts";
import { carries } from "../../../lib/protocol/outline.ts";
import type { WatchedCall } from "../../../lib/protocol/watching.ts";
import { checkSecretPaths } from "../../../lib/redaction/check-paths.ts";
import { Redactor } from "../../../lib/redaction/redactor.ts";
import { SecretFields } from "../../../lib/redaction/secret-fields.ts";
import { TypesByMethod } from "../../../lib/schema/types-by-method.ts";
import { WatchingProxy } from "../../../lib/traffic/proxy.ts";
import { withoutSecrets } from "../../../lib/transport/address.ts";
import type { TlsOptions } from "../../../lib/transport/tls.ts";
import { counted } from "../../../lib/value/data/counted.ts";
import type { CommandLine } from "../../app/command-line.ts";
import { reportOutputFailure } from "../../app/exit.ts";
import { untilSignal } from "../../app/interrupt.ts";
import { collect, defineSchemaFlags, parseMilliseconds, parseSize, schemaPaths } from "../../input/flags.ts";
import { expectAtMost } from "../../input/stray-words.ts";
import { EXIT, usageError } from "../../output/exit-code.ts";
import { note } from "../../output/messages.ts";
import { outputEvents, stdout, waitForRoom } from "../../output/streams.ts";
import type { ConnectionFlags } from "../../target/connection-flags.ts";
import { addressParts } from "../../target/target.ts";
import { authoritiesFromEnvironment, readPem } from "../../target/tls.ts";
import { CallPrinter } from "./call-printer.ts";
import { MethodFilter } from "./method-filter.ts";
import { RecordingFile } from "./recording-file.ts";

interface Flags extends ConnectionFlags {
  listen?: string;
  listenCert?: string;
  listenKey?: string;
  listenCacert?: string;
  record?: string;
  method?: string[];
  errors?: boolean;
  redact?: string[];
  json?: boolean;
  quiet?: boolean;
}

const USAGE = "TARGET [--listen ADDRESS] [--record FILE]";
/** No call is dropped from the output, so the traffic waits while a reader is more than this many bytes behind. */
const MAX_UNREAD = 16 * 1024 * 1024;
const EXAMPLES = `
Bytes are forwarded unchanged. TARGET names the protocol, as in rpc call.

Examples:
  rpc proxy :1234 --listen :1235
  rpc proxy jsonrpc://:1234 --listen :1235 --errors
  rpc proxy :1234 --listen :1235 --record calls.jsonl --redact Password

Then, with the recording:
  rpc batch :1234 calls.jsonl      make its calls again, and check the replies
  rpc serve calls.jsonl            stand in for the server
  rpc list --go calls.jsonl        use its types`;

export function define(command: CommandLine): void {
  command
    .usage(USAGE)
    .flag(
      "-l, --listen <address>",
      "where clients connect; with no host, loopback only (default: a free port)",
    )
    .flag("--record <file>", "also write every call, with its Go types, to this file")
    .flag("--method <name>", "print only this method or service; * is any text; repeatable", collect)
    .flag("--errors", "print only the calls that failed or were never answered")
    .flag("--redact <path>", "hide this field, at any depth, also in the recording; repeatable", collect);
  defineSchemaFlags(command, "Go source, an executable or a recording, to make values readable; repeatable");
  command
    .flag("--json", "print JSON lines on a terminal too")
    .flag("-q, --quiet", "print no calls")
    .flag("--max-message-size <size>", "the largest message to decode (default: 64MiB)", parseSize)
    .flagGroup("TLS towards clients:", [
      ["--listen-cert <file>", "the certificate for a tls, https or wss --listen (default: --cert)"],
      ["--listen-key <file>", "its private key"],
      ["--listen-cacert <file>", "demand a client certificate from this authority"],
    ])
    .flagGroup("Towards the target:", [
      ["--cacert <file>", "trust this certificate authority"],
      ["--cert <file>", "client certificate"],
      ["--key <file>", "its private key"],
      ["--key-password <password>", "opens either key, if it is encrypted; also RPC_KEY_PASSWORD"],
      ["--servername <name>", "the name in the server's certificate"],
      ["--group <name>", "with a registry for a TARGET: only the servers of this group"],
      ["--insecure", "accept any certificate"],
      ["--connect-timeout <time>", "for each connection (default: 10s)", parseMilliseconds],
    ])
    .addHelpText("after", EXAMPLES);
}

/** As in `rpc serve`, `--cert` is the listener's if that needs one and has no other. */
function tlsOfBothSides(flags: Flags, listen: string): { front: TlsOptions; back: TlsOptions } {
  const passphrase = flags.keyPassword ?? (process.env.RPC_KEY_PASSWORD || undefined);
  const plain = { cert: readPem(flags.cert), key: readPem(flags.key) };
  const stated = { cert: readPem(flags.listenCert), key: readPem(flags.listenKey) };
  const isBorrowed = addressParts(listen)?.tls === true && stated.cert === undefined;
  const { servername, insecure } = flags;
  const trust = { ca: readPem(flags.cacert), extraCa: authoritiesFromEnvironment, servername, insecure };
  return {
    front: { ...(isBorrowed ? plain : stated), ca: readPem(flags.listenCacert), passphrase },
    back: { ...(isBorrowed ? {} : plain), ...trust, passphrase },
  };
}

function untilStopped(): Promise<number> {
  const outputFailed = new Promise<number>((resolve) => {
    // When stdout fails the proxy stops in good order, since the calls in flight still have to be recorded.
    outputEvents.failed = (error) => {
      const code = reportOutputFailure(error);
      if (code === undefined)
        note("stopping, because nothing reads the output any more; --quiet prints no calls");
      resolve(code ?? EXIT.ok);
    };
  });
  return Promise.race([untilSignal("SIGINT"), untilSignal("SIGTERM"), untilSignal("SIGHUP"), outputFailed]);
}

export async function run(words: string[], flags: Flags): Promise<number> {
  expectAtMost(1, words, `proxy ${USAGE}`);
  const [target] = words;
  if (target === undefined) throw usageError("no target was given", "write rpc proxy :1234 --listen :1235");
  const { listen = ":0", connectTimeout, maxMessageSize, maxDepth } = flags;
  const tls = tlsOfBothSides(flags, listen);
  const outputs: (RecordingFile | CallPrinter)[] = [];
  const withGaps = new Set<number>();
  const addGap = (connection: number, why: string) => {
    withGaps.add(connection);
    recorder?.addGap(connection, why);
  };
  const onCall = (call: WatchedCall) => {
    try {
      const redacted = redactor.redact(call);
      for (const output of outputs) output.add(redacted);
    } catch (error) {
      const problem = `a call to ${call.request.method} was forwarded, but cannot be written`;
      note(`${problem}: ${messageOf(error)}`);
      addGap(call.connection, problem);
    }
  };
  const proxy = await WatchingProxy.create(target, {
    tls: tls.back,
    group: flags.group,
    connectTimeout,
    maxMessageSize,
    maxDepth,
    onCall,
    onGap: (connection) => addGap(connection, "some of the connection could not be decoded"),
    onNote: note,
    backpressure: () =>
      waitForRoom(stdout, MAX_UNREAD) ?? (recorder && waitForRoom(recorder.queue, MAX_UNREAD)),
  });
  const paths = schemaPaths(flags);
  const schema = paths && (await readSchema(paths, { env: process.env }));
  const types = TypesByMethod.of(schema);
  const secrets = new SecretFields(flags.redact, proxy.watching.secretFields);
  const redactor = new Redactor(secrets, types);
  if (schema) checkSecretPaths(secrets.named, schema, carries(proxy.protocol, "metadata")).forEach(note);
  const methods = new MethodFilter(flags.method);
  const stopped = untilStopped();
  let recorder: RecordingFile | undefined;
  let exitCode: number;
  try {
    const address = await proxy.listen(listen, tls.front);
    // The file is opened after listening, so that a port in use does not cost the user an earlier recording.
    if (flags.record !== undefined)
      recorder = new RecordingFile(flags.record, { protocol: proxy.protocol.name, redact: flags.redact });
    if (recorder) outputs.push(recorder);
    if (!flags.quiet) outputs.push(new CallPrinter(proxy.protocol, { ...flags, methods, types }));
    note(`listening on ${address} and forwarding to ${withoutSecrets(target)}`);
    exitCode = await stopped;
  } finally {
    await proxy.close();
    recorder?.queue.flush();
  }
  if (withGaps.size > 0) note(`calls may be missing from ${counted(withGaps.size, "connection")}`);
  for (const unused of secrets.named.unmatched) note(`--redact ${unused} matched nothing`);
  if (!flags.quiet) for (const unused of methods.unmatched) note(`--method ${unused} matched nothing`);
  return recorder?.hasFailed ? EXIT.connection : exitCode;
}
