import type { ChoiceOptions } from "../schema/binary/choose-services.ts";
import type { SourceOptions } from "../schema/source/read-go-source.ts";

export interface SchemaOptions extends SourceOptions, ChoiceOptions {}
