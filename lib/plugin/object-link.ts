import type { RpcError } from "../base/error.ts";
import { Link } from "../transport/link.ts";

/** The stream to a dispensed object. When the plugin ends it, it closes with the reason, such as a panic. */
export class ObjectLink extends Link {
  readonly #stream: Link;

  constructor(stream: Link, explainLoss: () => Promise<RpcError>) {
    super();
    this.#stream = stream;
    stream.listen({
      data: (chunk) => this.received(chunk),
      drain: () => this.drained(),
      close: () => {
        if (!this.isClosed) void explainLoss().then((error) => this.destroy(error));
      },
    });
  }

  write(bytes: Uint8Array): boolean {
    return this.#stream.write(bytes);
  }

  pause(): void {
    this.#stream.pause();
  }

  resume(): void {
    this.#stream.resume();
  }

  protected endWrites(): void {
    void this.#stream.finish().then(() => this.destroy());
  }

  protected release(): void {
    this.#stream.destroy();
  }
}
