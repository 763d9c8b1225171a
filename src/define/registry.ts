import { DutyError } from "../core/error.ts";
import { byName, kebab } from "../core/names.ts";
import { asOnDisk, resolve } from "../core/path.ts";
import { unknown } from "../core/suggest.ts";
import { isNamespace, toCollection, type WorkspaceLoading } from "./collection.ts";
import { Definition } from "./definition.ts";
import type { Member, Workspace } from "./member.ts";
import { type Entry, lineage, type Namespace, visibleEntries } from "./namespace.ts";

export class UnknownDuty extends DutyError {
  constructor(readonly typed: string, known: Iterable<string>) {
    super(unknown("duty", typed, known));
  }
}

/** The duties of a dutyfile, as a tree of namespaces and by name. */
export class Registry {
  root!: Namespace;
  readonly #names = new Map<string, { entry: Entry; origin: string }>();
  readonly #namespaces = new Map<string, Namespace>();
  /** A duty's first name in each folder that has it. */
  readonly #entries = new Map<Definition, Map<string | undefined, Entry>>();
  readonly #members = new Map<Member, Namespace>();

  private constructor(private readonly loading: WorkspaceLoading) {}

  /** `source` is a collection, a module or a plain object, and `name` the root's. */
  static async of(source: object, name: string, loading: WorkspaceLoading): Promise<Registry> {
    const registry = new Registry(loading);
    registry.root = await registry.#build([source], name);
    return registry;
  }

  /** The project's folder, which is that of every duty without a `root`. */
  get folder(): string {
    return this.loading.project;
  }

  get namespaces(): Namespace[] {
    return [this.root, ...this.#namespaces.values()];
  }

  /** Every name of every duty. */
  get entries(): Entry[] {
    return this.namespaces.flatMap(({ entries }) => entries);
  }

  get workspaces(): Workspace[] {
    return this.namespaces.flatMap(({ workspace }) => workspace ?? []);
  }

  get members(): Member[] {
    return this.workspaces.flatMap(({ members }) => members);
  }

  /** The first name of a duty, if it has one. Of a duty that several folders have, the one that is nearest to `from`. */
  entryOf(duty: Definition, from: Namespace = this.root): Entry | undefined {
    const byFolder = this.#entries.get(duty);
    for (const { folder, prefix } of byFolder ? lineage(from) : []) {
      const entry = byFolder!.get(folder) ?? byFolder!.values().find(({ fullName }) => fullName.startsWith(prefix));
      if (entry) return entry;
    }
  }

  /** The duty `name` of `namespace` itself. */
  findIn(namespace: Namespace, name: string): Entry | undefined {
    return this.#names.get(namespace.prefix + kebab(name))?.entry;
  }

  /** Looks in `from` first, then in each namespace above it. */
  find(name: string, from: Namespace = this.root): Entry | undefined {
    return lineage(from).map((level) => this.findIn(level, name)).find(Boolean);
  }

  get(name: string, from: Namespace = this.root): Entry {
    const entry = this.find(name, from);
    if (entry) return entry;
    const namespace = this.findNamespace(name);
    if (!namespace) throw new UnknownDuty(name, this.#suggestible());
    const members = [...visibleEntries(namespace), ...namespace.children].map((it) => namespace.prefix + it.name);
    throw new DutyError(`"${name}" is a namespace without a default duty. It has ${members.join(", ") || "none"}`);
  }

  findNamespace(name: string): Namespace | undefined {
    return this.#namespaces.get(kebab(name));
  }

  namespaceOf(member: Member): Namespace {
    return this.#members.get(member)!;
  }

  *#suggestible(): Generator<string> {
    for (const { prefix, workspace } of this.namespaces) {
      for (const name of workspace?.dutyNames ?? []) yield prefix + name;
    }
    for (const [name, { entry }] of this.#names) if (!entry.duty.options.hidden) yield name;
  }

  /** `path` ends with what the namespace is made of, after what those above it are. */
  async #build(path: readonly object[], name: string, parent?: Namespace): Promise<Namespace> {
    const group = toCollection(path.at(-1)!);
    const { root } = group.options;
    const folder = root === undefined ? parent?.folder : asOnDisk(resolve(parent?.folder ?? this.folder, root));
    const loaded = await group.load?.(folder ?? this.folder, this.loading);

    const { members, options: { default: main, description, config } } = group;
    const { member, workspace } = { ...group.role, ...loaded?.role };
    const fullName = parent ? parent.prefix + name : "";
    const place = { name, fullName, prefix: parent ? `${fullName}.` : "", parent, folder };
    const role = { workspace, member: member ?? parent?.member };
    const namespace: Namespace = { ...place, ...role, description, config, entries: [], children: [] };
    if (member) this.#members.set(member, namespace);

    const exported = [members, loaded?.members ?? {}].flatMap(Object.entries);
    for (const [key, duty] of exported) if (duty instanceof Definition) this.#add(namespace, key, duty);
    if (main instanceof Definition) {
      namespace.default = namespace.entries.find(({ duty }) => duty === main) ?? this.#add(namespace, "default", main);
    }
    for (const [key, child] of exported) {
      if (!isNamespace(child) || path.includes(child)) continue;
      this.#adopt(await this.#build([...path, child], kebab(key), namespace), key);
    }
    if (main !== undefined && !(main instanceof Definition)) {
      const key = typeof main === "string" ? main : exported.find(([, child]) => child === main)?.[0];
      if (key === undefined) throw new DutyError(`the default of ${fullName || name} is not one of its members`);
      namespace.default = this.get(key, namespace);
    }
    for (const list of [namespace.entries, namespace.children]) list.sort(byName);
    return namespace;
  }

  /** Makes `child`, which was exported as `key`, a part of its parent, unless it is empty. */
  #adopt(child: Namespace, key: string): void {
    if (child.entries.length + child.children.length === 0) return;
    const { fullName, parent } = child;
    const origin = `${child.member === parent!.member ? "namespace" : "member"} ${parent!.prefix}${key}`;
    const rival = this.#names.get(fullName)?.origin ?? (this.#namespaces.has(fullName) && `namespace ${fullName}`);
    // A workspace does not choose its members' names, and `docs` may well be both a package and a duty.
    const mayShare = parent!.workspace && child.member && !this.#namespaces.has(fullName);
    if (rival && !mayShare) throw conflict(fullName, rival, origin);
    if (child.default && !rival) this.#names.set(fullName, { entry: child.default, origin });
    this.#namespaces.set(fullName, child);
    parent!.children.push(child);
  }

  #add(namespace: Namespace, key: string, duty: Definition): Entry {
    const { prefix, folder } = namespace;
    const name = kebab(duty.options.name ?? key);
    const entry = { duty, name, fullName: prefix + name, aliases: duty.options.aliases?.map(kebab) ?? [], namespace };
    const known = this.#names.get(entry.fullName)?.entry;
    if (known?.duty === duty) return known;
    for (const path of [name, ...entry.aliases].map((spelling) => prefix + spelling)) {
      const rival = this.#names.get(path);
      if (rival && rival.entry.duty !== duty) throw conflict(path, rival.origin, prefix + key);
      this.#names.set(path, { entry, origin: prefix + key });
    }
    const byFolder = this.#entries.get(duty) ?? new Map();
    if (!byFolder.has(folder)) this.#entries.set(duty, byFolder.set(folder, entry));
    namespace.entries.push(entry);
    return entry;
  }
}

function conflict(name: string, first: string, second: string): DutyError {
  return new DutyError(`both ${first} and ${second} answer to "${name}". Rename one of them`);
}
