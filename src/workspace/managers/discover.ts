// Which folders are members, by the rules of the tool whose file lists them.
import { DutyError } from "../../core/error.ts";
import { asOnDisk, isWithin, resolve } from "../../core/path.ts";
import { checkValue, isPlainObject, show, STRINGS } from "../../core/shape.ts";
import { type FolderGlob, folderGlob, foldersMatching, type Links } from "./folder_globs.ts";
import { type PackageFolder, packageNameOf, readPackageFolder } from "../manifests.ts";
import { pathIn } from "../paths.ts";
import { managerKindOf, PNPM_WORKSPACE } from "./manager.ts";
import { withPnpmManifest } from "./pnpm_manifest.ts";

const BUILT = /(^|\/)(dist|build|out)(\/|$)/;

/** One list of members, with the rules by which it is read. */
interface MemberList {
  readonly base: PackageFolder;
  readonly globs: readonly FolderGlob[];
  readonly links?: Links;
  /** Whether a folder that is named without a wildcard is safe from exclusions. */
  readonly keepsNamed?: boolean;
  isMember(folder: PackageFolder): boolean;
  /** Whether a member's own `workspaces` add to it. */
  readonly nests?: boolean;
}

/** The members of the workspace in `root`, sorted by folder. `globs` is the option `members`. */
export async function discoverMembers(
  root: PackageFolder,
  project: string,
  globs?: readonly string[],
): Promise<PackageFolder[]> {
  const lists = await memberListsOf(root, globs);
  if (lists.length === 0) {
    throw new DutyError(
      `workspace() finds no list of members in package.json, ${PNPM_WORKSPACE} or deno.json. Add one, or pass the option members`,
    );
  }
  const members = new Map<string, PackageFolder>();
  for (const list of lists) {
    for (const path of foldersOf(list)) {
      const folder = asOnDisk(resolve(list.base.folder, path));
      if (members.has(folder)) continue;
      const plain = readPackageFolder(folder, project);
      const candidate = root.entries.has(PNPM_WORKSPACE) ? await withPnpmManifest(plain) : plain;
      if (!list.isMember(candidate)) continue;
      members.set(folder, candidate);
      if (list.nests && candidate.packageJson?.workspaces) {
        lists.push({ ...list, base: candidate, globs: globsOfPackage(candidate) });
      }
    }
  }
  if (members.size === 0) {
    const texts = lists.flatMap(({ globs }) => globs.filter(({ excludes }) => !excludes).map(({ text }) => show(text)));
    throw new DutyError(
      `the workspace has no members: ${texts.length > 0 ? `none is in ${texts.join(", ")}` : "its list is empty"}`,
    );
  }
  return withoutCopies([...members.values()]).sort((a, b) => a.path < b.path ? -1 : 1);
}

/** A build may copy a member's manifest into its outputs, where a deep glob finds it again. */
function withoutCopies(members: readonly PackageFolder[]): PackageFolder[] {
  const isCopyOf = (copy: PackageFolder, original: PackageFolder) =>
    copy !== original &&
    (isWithin(copy.folder, original.folder) || (BUILT.test(copy.path) && !BUILT.test(original.path)));
  return [...Map.groupBy(members, (it) => packageNameOf(it) ?? it).values()]
    .flatMap((twins) => twins.filter((it) => !twins.some((other) => isCopyOf(it, other))));
}

/** Whether `folder` is in a list of members of the workspace in `root`. No other member's manifest is read for that. */
export async function isListed(folder: string, root: PackageFolder, globs?: readonly string[]): Promise<boolean> {
  const lists = await memberListsOf(root, globs);
  return lists.some((list) => foldersOf(list).some((path) => asOnDisk(resolve(root.folder, path)) === folder));
}

/** An exclusion holds wherever it stands in the list. */
function foldersOf({ base, globs, links, keepsNamed }: MemberList): string[] {
  const isExcluded = (path: string) => globs.some(({ excludes, matches }) => excludes && matches(path));
  return globs.filter(({ excludes }) => !excludes).flatMap((glob) => {
    return foldersMatching(base.folder, glob, links).filter((path) =>
      (keepsNamed && glob.isLiteral) || !isExcluded(path)
    );
  });
}

async function memberListsOf(root: PackageFolder, globs?: readonly string[]): Promise<MemberList[]> {
  if (globs) return [{ base: root, globs: globs.map((it) => folderGlob(it)), isMember: () => true }];
  // pnpm pays no heed to `workspaces`. Deno adds them to its own list.
  const ofPackages = await pnpmList(root) ?? (root.packageJson?.workspaces !== undefined && packageList(root));
  return [ofPackages || [], root.denoJson?.workspace === undefined ? [] : denoList(root)].flat();
}

async function pnpmList(base: PackageFolder): Promise<MemberList | undefined> {
  if (!base.entries.has(PNPM_WORKSPACE)) return undefined;
  const { readConfigFile } = await import("../../load/config_file.ts");
  const { packages } = (await readConfigFile(resolve(base.folder, PNPM_WORKSPACE))).values;
  if (packages == null) return undefined; // The file may hold only settings.
  const globs = checkedGlobs(packages, `${pathIn(base.path, PNPM_WORKSPACE)}: packages`).map((it) => folderGlob(it));
  return { base, globs, isMember: ({ packageJson }) => !!packageJson };
}

function packageList(base: PackageFolder): MemberList {
  const globs = globsOfPackage(base);
  const isMember = ({ packageJson }: PackageFolder) => !!packageJson;
  switch (managerKindOf(base)) {
    case "yarn": {
      const isComplete = ({ packageJson }: PackageFolder) => !!(packageJson?.name && packageJson.version);
      return { base, globs: globs.filter(({ excludes }) => !excludes), isMember: isComplete };
    }
    case "berry":
      return { base, globs, isMember, nests: true };
  }
  // For npm, a later glob that an exclusion matches cancels that exclusion.
  const isCancelled = (glob: FolderGlob, i: number) =>
    glob.excludes && globs.slice(i + 1).some((later) => !later.excludes && glob.matches(later.text));
  return { base, globs: globs.filter((glob, i) => !isCancelled(glob, i)), links: "all but a leading **", isMember };
}

function denoList(base: PackageFolder): MemberList {
  const { workspace } = base.denoJson!;
  const where = `${pathIn(base.path, base.manifestNames.at(-1)!)}: workspace`;
  const texts = checkedGlobs(isPlainObject(workspace) ? workspace.members ?? [] : workspace, where);
  const globs = texts.map((text) => folderGlob(text, { hasBraces: false }));
  return { base, globs, links: "none", keepsNamed: true, isMember: ({ manifestNames }) => manifestNames.length > 0 };
}

function globsOfPackage({ packageJson, path }: PackageFolder): FolderGlob[] {
  const { workspaces } = packageJson!;
  const texts = isPlainObject(workspaces) ? workspaces.packages ?? [] : workspaces;
  return checkedGlobs(texts, `${pathIn(path, "package.json")}: workspaces`).map((text) => folderGlob(text));
}

function checkedGlobs(value: unknown, where: string): string[] {
  checkValue(where, value, { ...STRINGS, expected: "a list of globs" });
  return value as string[];
}
