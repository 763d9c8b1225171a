// The other tests run on the release. These try what the source does in another way: packages, hand-over and threads.
import { checkImportingProjects, checkPlainProject } from "./support/forms.ts";
import { SOURCE, unixTest } from "./support/project.ts";

unixTest("the source runs a plain project", () => checkPlainProject(SOURCE));
unixTest("the source runs projects with imports, and stops them", () => checkImportingProjects(SOURCE));
