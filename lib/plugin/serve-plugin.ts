import type { PluginSet, ServedPlugin, ServePluginOptions } from "./options.ts";

/**
 * Serves `plugins` to a go-plugin host. Fails with an input error if the cookie is not there.
 *
 * @example
 * await using plugin = await servePlugin({ greeter: server }, { cookie: { KEY: "value" }, env: process.env });
 * console.log(plugin.handshake);
 * await plugin.quit;
 */
export async function servePlugin(
  plugins: PluginSet,
  options: ServePluginOptions = {},
): Promise<ServedPlugin> {
  return (await import("./plugin-listener.ts")).listenAsPlugin(plugins, options);
}
