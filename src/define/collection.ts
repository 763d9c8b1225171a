import { brand } from "../core/brand.ts";
import * as is from "../core/shape.ts";
import { Definition } from "./definition.ts";

/** What a namespace has besides its members. A module says the same with exports of these names. */
export interface CollectionOptions {
  /** The duty, or the name of the duty, that the namespace's own name runs. */
  default?: object | string;
  /** Its line in `--list`. */
  description?: string;
  /** Settings for its duties. */
  config?: Readonly<Record<string, unknown>>;
}

/** A namespace of duties. Made by {@linkcode collection}. */
export interface Collection {
  /** Duties and namespaces by name. */
  readonly members: object;
  /** Its default duty, description and settings. */
  readonly options: CollectionOptions;
}

export class Group implements Collection {
  static {
    brand(this, "Collection");
  }
  constructor(readonly members: object, readonly options: CollectionOptions) {}
}

/**
 * Builds a namespace without a module of its own.
 *
 * ```ts
 * import { collection, duty } from "@x/duty";
 *
 * const up = duty((ctx) => ctx.run("docker compose up -d"));
 * const down = duty((ctx) => ctx.run("docker compose down"));
 * export const db = collection({ up, down }, { default: up, description: "The database." });
 * ```
 */
export function collection(members: object, options: CollectionOptions = {}): Collection {
  is.checkValue("the members of a collection", members, is.OBJECT);
  is.checkOptions(options, {
    default: is.shape("a duty or a name", (value) => typeof value === "string" || value instanceof Definition),
    description: is.STRING,
    config: is.OBJECT,
  });
  return new Group(members, options);
}

/** A module or a plain object, read as a collection. A collection that it exports as its default joins it. */
export function toCollection(source: object): Collection {
  if (source instanceof Group) return source;
  const { default: main, description, config } = source as Record<string, unknown>;
  const inner = main instanceof Group ? main : undefined;
  const members = Object.entries({ ...source, ...inner?.members }).filter(([name]) => name !== "default");
  return new Group(Object.fromEntries(members), {
    default: main instanceof Definition ? main : undefined,
    description: typeof description === "string" ? description : undefined,
    config: is.isPlainObject(config) && !isModule(config) ? config : undefined,
    ...inner?.options,
  });
}

export function isModule(value: unknown): value is object {
  return Object(value)[Symbol.toStringTag] === "Module";
}
