import type { ChoiceOptions } from "./binary/choose-services.ts";
import type { SourceOptions } from "./source/read-go-source.ts";

export interface SchemaOptions extends SourceOptions, ChoiceOptions {}
