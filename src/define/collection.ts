import { brand } from "../core/brand.ts";
import * as is from "../core/shape.ts";
import { Definition } from "./definition.ts";
import type { Member, Workspace } from "./member.ts";

/** What a namespace has besides its members. A module says the first three with exports of these names. */
export interface CollectionOptions {
  /** What the namespace's own name runs: a duty, a namespace in it that has a default, or the name of either. */
  default?: object | string;
  /** Its line in `--list`. */
  description?: string;
  /** Settings for its duties. */
  config?: Readonly<Record<string, unknown>>;
  /**
   * The folder of its duties' commands, globs and `ctx.cwd`, relative to that of the namespace above.
   * The process does not move there, so code uses `ctx.path`.
   */
  root?: string;
}

/** A namespace of duties. Made by {@linkcode collection}. */
export interface Collection {
  /** Duties and namespaces by name. */
  readonly members: object;
  /** Its default duty, description, settings and folder. */
  readonly options: CollectionOptions;
}

/** What a collection is in a workspace: the whole of it, or one member. */
export interface WorkspaceRole {
  readonly workspace?: Workspace;
  readonly member?: Member;
}

export class DutyCollection implements Collection {
  static {
    brand(this, "Collection");
  }
  /** Set on one whose members depend on the folder that it is in. It resolves to the collection that has them. */
  load?: (folder: string, loading: WorkspaceLoading) => Promise<DutyCollection>;

  constructor(readonly members: object, readonly options: CollectionOptions, readonly role?: WorkspaceRole) {}
}

/** What a workspace needs of whoever loads it. */
export interface WorkspaceLoading {
  /** The project's folder. */
  readonly project: string;
  /** The URL of the module that the project's duties come from. */
  readonly source: string;
  /** Gets the paths of the members' dutyfiles before they are imported. */
  beforeImport?(dutyfiles: readonly string[]): Promise<void>;
  /** Says something on stderr, once. */
  readonly warn?: (message: string) => void;
}

/**
 * Builds a namespace from an object or a module.
 *
 * ```ts
 * import { collection, duty } from "@x/duty";
 *
 * export const db = collection({
 *   up: duty("Start it.", "docker compose up -d"),
 *   down: duty("Stop it.", "docker compose down"),
 * }, { description: "The database.", root: "db" });
 * ```
 */
export function collection(members: object, options: CollectionOptions = {}): Collection {
  is.checkOptions(options, {
    default: is.shape(
      "a duty, a namespace or a name",
      (value) => typeof value === "string" || value instanceof Definition || isNamespace(value),
    ),
    description: is.STRING,
    config: is.OBJECT,
    root: is.STRING,
  });
  if (!isNamespace(members)) {
    is.checkValue("the members of a collection", members, is.OBJECT);
    return new DutyCollection(members, options);
  }
  const inner = toCollection(members);
  return Object.assign(new DutyCollection(inner.members, { ...inner.options, ...options }, inner.role), {
    load: inner.load,
  });
}

/** A module or a plain object, read as a collection. A collection that it exports as its default joins it. */
export function toCollection(source: object): DutyCollection {
  if (source instanceof DutyCollection) return source;
  const { default: main, description, config } = source as Record<string, unknown>;
  const inner = main instanceof DutyCollection ? main : undefined;
  const members = Object.entries({ ...source, ...inner?.members }).filter(([name]) => name !== "default");
  const options = {
    default: main instanceof Definition ? main : undefined,
    description: typeof description === "string" ? description : undefined,
    config: is.isPlainObject(config) && !isModule(config) ? config : undefined,
    ...inner?.options,
  };
  return Object.assign(new DutyCollection(Object.fromEntries(members), options, inner?.role), { load: inner?.load });
}

export function isNamespace(value: unknown): value is object {
  return value instanceof DutyCollection || isModule(value);
}

function isModule(value: unknown): value is object {
  return Object(value)[Symbol.toStringTag] === "Module";
}
