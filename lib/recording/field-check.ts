import { RpcError } from "../base/error.ts";
import type { Caller } from "../client/caller.ts";
import type { CallOptions } from "../client/options.ts";
import { mapParts } from "../codec/gob/omitted-fields.ts";
import { JSON_DECODING } from "../dialect/dialect.ts";
import { droppedFields } from "../dialect/dropped-fields.ts";
import { loadProtocol } from "../protocol/table/protocols.ts";
import { UnreadableAnswer } from "../schema/probe/slots.ts";
import type { TypesByMethod } from "../schema/types-by-method.ts";
import { holdsNothing } from "../value/conform/zero.ts";
import { UnknownField } from "../value/data/path.ts";
import { isRecord } from "../value/data/shapes.ts";
import { type GoType, typesWithin } from "../value/type/types.ts";
import type { RecordedCall } from "./reader.ts";

type ProbingClient = Pick<Caller, "dryRun">;

/** Notes on how a value was written are turned off, since a Go client wrote it. */
const WITHOUT_NOTES = { isQuestion: true } as CallOptions;

/** gob sends a struct even when it is empty, and a server that lacks it loses nothing. */
function withoutEmptyParts(args: unknown, root: GoType): unknown {
  return mapParts(args, root, (part, type) => {
    if (type.kind !== "struct" || !isRecord(part)) return part;
    return Object.fromEntries(Object.entries(part).filter(([, item]) => !holdsNothing(item)));
  });
}

function mayHoldFields(root: GoType): boolean {
  return [...typesWithin(root)].some(({ kind }) => kind === "struct" || kind === "interface");
}

/** Finds the fields of a recorded argument that today's server would drop without a word. */
export class FieldCheck {
  readonly #protocol: string;
  readonly #declared: TypesByMethod;
  readonly #onNote: (message: string) => void;
  #mayProbe: boolean;

  constructor(
    protocol: string,
    declared: TypesByMethod,
    mayProbe: boolean,
    onNote: (message: string) => void,
  ) {
    this.#onNote = onNote;
    this.#protocol = protocol;
    this.#declared = declared;
    this.#mayProbe = mayProbe;
  }

  /**
   * A gob server is asked, since a schema may be out of date. Any other is judged by the schema alone.
   * Rejects if a probe may have run the method, so that the call is not made as well.
   */
  async droppedBy(client: ProbingClient, call: RecordedCall): Promise<string[]> {
    const { method, args, argsType, codec } = call;
    const isProbed = this.#mayProbe && argsType && mayHoldFields(argsType.type);
    const probed = isProbed ? await this.#askServer(client, call, argsType.type) : undefined;
    if (probed) return probed;
    const type = this.#declared.args(method);
    if (!type) return [];
    const { decoding = JSON_DECODING, arguments: style } = await loadProtocol(this.#protocol);
    const isList = Array.isArray(args) && style.positional === true;
    const decoders = style.typed
      ? []
      : decoding.decoders({ codec, type: Array.isArray(type) ? undefined : type, isList });
    return [...droppedFields({ value: args, type }, decoders)];
  }

  /** Undefined if the server cannot tell. The call itself will then show what is wrong, if anything is. */
  async #askServer(client: ProbingClient, { method, args }: RecordedCall, recorded: GoType) {
    try {
      const { type } = await client.dryRun(method, withoutEmptyParts(args, recorded), WITHOUT_NOTES);
      // A dry run also finds a field that is spelt alike, which the recorded name would miss.
      return [...droppedFields({ value: args, type }, [])];
    } catch (error) {
      if (!(error instanceof RpcError)) throw error;
      if (error.cause instanceof UnknownField) return [error.path as string];
      const mayHaveRun = error.sent && error.code !== "remote";
      if (mayHaveRun || error instanceof UnreadableAnswer) this.#stopProbing();
      if (mayHaveRun || (error.code !== "input" && error.code !== "remote")) throw error;
      return undefined;
    }
  }

  #stopProbing(): void {
    if (this.#mayProbe)
      this.#onNote("this server cannot be probed, so only --go can show a field that it drops");
    this.#mayProbe = false;
  }
}
