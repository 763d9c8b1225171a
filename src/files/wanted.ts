/** What a search looks for. `Globs` is one. */
export interface Wanted {
  /** Where the search starts. */
  readonly bases: readonly string[];
  matches(path: string): boolean;
  inside(folder: string): WantedInFolder | undefined;
}

export interface WantedInFolder {
  /** Equal for two folders in which the same paths match. */
  readonly key: string;
  matches(name: string): boolean;
  /** Nothing if nothing in there can match. */
  enter(name: string, isLink: boolean): WantedInFolder | undefined;
  passesOver?(name: string, absolute: string): boolean;
}
