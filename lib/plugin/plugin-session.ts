import { method } from "../server/method.ts";
import { CoreServer } from "../server/server.ts";
import type { Link } from "../transport/link.ts";
import { YamuxSession } from "../transport/yamux/session.ts";
import { t } from "../value/notation/type-builder.ts";
import { StreamBroker } from "./broker.ts";
import type { PluginSet } from "./options.ts";

const NOTHING = t.struct({});
/** A host opens control, stdout and stderr, in that order, before any stream of the broker. */
const OUTPUT_STREAMS = 2;

function controlServer(plugins: PluginSet, broker: StreamBroker, onQuit: () => void): CoreServer {
  async function dispense(name: string): Promise<number> {
    // Hosts know this text from Go's plugins.
    if (!Object.hasOwn(plugins, name)) throw new Error(`unknown plugin type: ${name}`);
    const plugin = plugins[name];
    return broker.serve(typeof plugin === "function" ? await plugin() : plugin);
  }
  return new CoreServer()
    .register("Control", {
      Ping: method({ args: t.bool, reply: NOTHING }, () => ({})),
      Quit: method({ args: t.bool, reply: NOTHING }, () => {
        // The reply must be written before the plugin quits.
        setImmediate(onQuit);
        return {};
      }),
    })
    .register("Dispenser", { Dispense: method({ args: t.string, reply: t.uint32 }, dispense) });
}

/** The plugin's side of one host's connection. */
export function serveHost(socket: Link, plugins: PluginSet, onQuit: () => void): YamuxSession {
  const broker = new StreamBroker(() => session.open());
  const control = controlServer(plugins, broker, onQuit);
  let opened = 0;
  const onStream = (stream: Link) => {
    const position = opened++;
    if (position === 0) void control.serveConnection(stream);
    else if (position <= OUTPUT_STREAMS) stream.listen({ data() {}, close() {} });
    else void broker.accept(stream);
  };
  const session: YamuxSession = new YamuxSession(socket, "server", { onStream });
  return session;
}
