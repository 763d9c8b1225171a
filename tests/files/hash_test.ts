import { assertEquals } from "@std/assert";
import { createHash } from "node:crypto";
import { hashBytes, hashFile, hashText } from "../../src/files/hash.ts";
import { Project } from "../support/project.ts";
import { Random } from "../support/random.ts";

const sha256 = (data) => createHash("sha256").update(data).digest("hex");
/** Around the ends of SHA-256's blocks, and of the buffer that small inputs share. */
const SIZES = [0, 1, 55, 56, 64, 119, 128, 8190, 8191, 8192, 8193, 8194, 20_000];

Deno.test("a text has its SHA-256, whatever was hashed before it", () => {
  const random = new Random(17);
  for (let i = 0; i < 500; i++) {
    const text = "x".repeat(Math.max(0, random.pick(SIZES) - random.below(4))) + random.text();
    assertEquals(hashText(text), sha256(text));
  }
});

Deno.test("a file has the SHA-256 of all its bytes, even if its size has changed since it was listed", async () => {
  await using project = new Project();
  const random = new Random(18);
  for (const size of SIZES) {
    const bytes = Uint8Array.from({ length: size }, () => random.below(256));
    Deno.writeFileSync(project.path("file"), bytes);
    assertEquals(await hashBytes(bytes), sha256(bytes));
    for (const listed of SIZES) assertEquals(await hashFile(project.path("file"), listed), sha256(bytes));
  }
});
