import { DutyError } from "../core/error.ts";
import { kebab } from "../core/names.ts";
import { unknown } from "../core/suggest.ts";
import { Group, isModule, toCollection } from "./collection.ts";
import { Definition } from "./definition.ts";

export interface Namespace {
  /** Its own part of the name. The root's is the name of the dutyfile. */
  readonly name: string;
  /** Empty at the root. */
  readonly fullName: string;
  /** What the full names of its members start with: `docs.`, or nothing at the root. */
  readonly prefix: string;
  readonly parent?: Namespace;
  readonly description?: string;
  readonly config?: Readonly<Record<string, unknown>>;
  readonly entries: Entry[];
  readonly children: Namespace[];
  default?: Entry;
}

/** A duty under a name. */
export interface Entry {
  readonly duty: Definition;
  readonly name: string;
  readonly fullName: string;
  readonly aliases: readonly string[];
  readonly namespace: Namespace;
}

/** The duties of a dutyfile, as a tree of namespaces and by name. */
export class Registry {
  readonly root: Namespace;
  readonly #names = new Map<string, { entry: Entry; origin: string }>();
  readonly #namespaces = new Map<string, Namespace>();
  readonly #entries = new Map<Definition, Entry>();

  constructor(source: object, name = "dutyfile") {
    this.root = this.#build(source, { name, fullName: "" }, [source]);
  }

  get namespaces(): Namespace[] {
    return [this.root, ...this.#namespaces.values()];
  }

  /** The first name of a duty, if it has one. */
  entryOf(duty: Definition): Entry | undefined {
    return this.#entries.get(duty);
  }

  /** Looks in `from` first, then in each namespace above it. */
  find(name: string, from: Namespace | undefined = this.root): Entry | undefined {
    for (; from; from = from.parent) {
      const found = this.#names.get(from.prefix + kebab(name));
      if (found) return found.entry;
    }
  }

  get(name: string, from: Namespace = this.root): Entry {
    const entry = this.find(name, from);
    if (entry) return entry;
    const namespace = this.findNamespace(name);
    if (!namespace) throw new DutyError(unknown("duty", name, this.#names.keys()));
    const members = [...namespace.entries, ...namespace.children].map((member) => namespace.prefix + member.name);
    throw new DutyError(`"${name}" is a namespace without a default duty. It has ${members.join(", ")}`);
  }

  findNamespace(name: string): Namespace | undefined {
    return this.#namespaces.get(kebab(name));
  }

  #build(source: object, place: Pick<Namespace, "name" | "fullName" | "parent">, ancestors: object[]): Namespace {
    const { members, options: { default: main, description, config } } = toCollection(source);
    const prefix = place.parent ? `${place.fullName}.` : "";
    const namespace: Namespace = { ...place, prefix, description, config, entries: [], children: [] };
    const exported = Object.entries(members);
    for (const [key, duty] of exported) if (duty instanceof Definition) this.#add(namespace, key, duty);
    if (typeof main === "string") namespace.default = this.get(main, namespace);
    else if (main instanceof Definition) {
      namespace.default = namespace.entries.find(({ duty }) => duty === main) ?? this.#add(namespace, "default", main);
    }
    for (const [key, member] of exported) {
      if (!(member instanceof Group || isModule(member)) || ancestors.includes(member)) continue;
      const path = prefix + kebab(key);
      const child = this.#build(member, { name: kebab(key), fullName: path, parent: namespace }, [
        ...ancestors,
        member,
      ]);
      if (child.entries.length + child.children.length === 0) continue;
      const origin = `namespace ${prefix}${key}`;
      const rival = this.#names.get(path)?.origin ?? (this.#namespaces.has(path) && `namespace ${path}`);
      if (rival) throw conflict(path, rival, origin);
      if (child.default) this.#names.set(path, { entry: child.default, origin });
      this.#namespaces.set(path, child);
      namespace.children.push(child);
    }
    for (const list of [namespace.entries, namespace.children]) list.sort((a, b) => a.name < b.name ? -1 : 1);
    return namespace;
  }

  #add(namespace: Namespace, key: string, duty: Definition): Entry {
    const { prefix } = namespace;
    const name = kebab(duty.options.name ?? key);
    const entry = { duty, name, fullName: prefix + name, aliases: duty.options.aliases?.map(kebab) ?? [], namespace };
    const known = this.#names.get(entry.fullName)?.entry;
    if (known?.duty === duty) return known;
    for (const path of [name, ...entry.aliases].map((spelling) => prefix + spelling)) {
      const rival = this.#names.get(path);
      if (rival && rival.entry.duty !== duty) throw conflict(path, rival.origin, prefix + key);
      this.#names.set(path, { entry, origin: prefix + key });
    }
    if (!this.#entries.has(duty)) this.#entries.set(duty, entry);
    namespace.entries.push(entry);
    return entry;
  }
}

function conflict(name: string, first: string, second: string): DutyError {
  return new DutyError(`both ${first} and ${second} answer to "${name}". Rename one of them`);
}
