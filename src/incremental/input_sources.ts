import { kept } from "../core/memo.ts";
import { isWithin, relative } from "../core/path.ts";
import { type FileSource, inputsIn } from "../files/file_set.ts";
import type { FolderGlobs } from "../files/folder_globs.ts";
import { unignoredFiles } from "../workspace/git/unignored.ts";
import { type Lister, rememberingLister } from "./file_lister.ts";
import type { MemberFiles } from "./member_files.ts";
import type { IncrementalSetup } from "./setup.ts";

/** Finds the files of a duty's `inputs`, which for `gitFiles` takes git. */
export class InputSources {
  readonly #listers = new Map<string, Lister>();

  constructor(private readonly setup: IncrementalSetup, memberFiles: MemberFiles) {
    const project = setup.registry.folder;
    for (const member of setup.registry.members.filter(({ folder }) => isWithin(folder, project))) {
      const start = member.folder === project ? 0 : relative(project, member.folder).length + 1;
      const list = async () => (await memberFiles.listerOf(member)()).map((path) => path.slice(start));
      this.#listers.set(member.folder, list);
    }
  }

  of(inputs: FolderGlobs, outputs: FolderGlobs, onLargeNodeModules?: (folder: string) => void): FileSource {
    const { folder, globs: { ofGitFiles } } = inputs;
    if (!ofGitFiles) return inputsIn(inputs, { onLargeNodeModules });
    const isWanted = (path: string) => ofGitFiles.matches(path) && !outputs.globs.matches(path);
    return inputsIn(inputs, {
      onLargeNodeModules,
      listMore: async () => (await this.#listerOf(folder)()).filter(isWanted),
    });
  }

  #listerOf(folder: string): Lister {
    const { registry, supervisor: { reporter }, activity } = this.setup;
    const list = () => unignoredFiles(folder, { top: registry.folder, warn: (text) => reporter.noticeOnce(text) });
    return kept(this.#listers, folder, () => rememberingLister(list, folder, folder, activity));
  }
}
