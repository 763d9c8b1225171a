// Draws the README's picture from what a real run prints.
import type { Context } from "../mod.ts";

const COLOURS: Record<string, string> = { 31: "#ff7b72", 32: "#7ee787", 33: "#e3b341", 36: "#79c0ff" };
const TEXT = "#e6edf3";
const ON_TERMINAL = { pty: true, fallback: false, stdin: "", silent: true, nofail: true };
const LINE_HEIGHT = 20;
const FONTS = "Menlo, Consolas, DejaVu Sans Mono, monospace";

/** Runs the example workspace as it is, without its outputs, and then with a mistake in it. */
export async function drawPicture(ctx: Context, path: string): Promise<void> {
  const workdir = await Deno.makeTempDir();
  ctx.defer(() => Deno.remove(workdir, { recursive: true }));
  await ctx.run(["cp", "-R", "examples/workspace/.", workdir]);
  let screen = "";
  const type = async (line: string) => {
    const script = `duty() { deno run -qA "$CLI" -P "$@"; }; ${line}`;
    const env = { FORCE_COLOR: "1", CLI: `${ctx.cwd}/cli.ts` };
    screen += `\x1b[2m$\x1b[22m ${line}\n${await ctx.run(script, { workdir, env, ...ON_TERMINAL })}`;
  };
  await type("duty test");
  await type("rm -r packages/*/dist; duty test");
  await type("echo moon > packages/app/src/name.txt; duty --why test");
  await Deno.writeTextFile(path, toSvg(screen.replaceAll("\r", "").replace(/\n\s*\n/g, "\n").trimEnd()));
}

function toSvg(screen: string): string {
  let style = { fill: TEXT, weight: "normal", opacity: 1 };
  const spans = (line: string) =>
    // deno-lint-ignore no-control-regex
    line.split(/\x1b\[([\d;]*)m/).map((part, i) => {
      if (i % 2 === 0) {
        const text = part.replaceAll("&", "&amp;").replaceAll("<", "&lt;");
        return text &&
          `<tspan fill="${style.fill}" font-weight="${style.weight}" opacity="${style.opacity}">${text}</tspan>`;
      }
      if (part === "0" || part === "22") {
        style = { fill: part === "0" ? TEXT : style.fill, weight: "normal", opacity: 1 };
      } else if (part === "1") style.weight = "bold";
      else if (part === "2") style.opacity = 0.6;
      else style.fill = COLOURS[part] ?? TEXT;
      return "";
    }).join("");
  const lines = screen.split("\n").map((line, i) =>
    `<text x="16" y="${(i + 1.4) * LINE_HEIGHT}">${spans(line)}</text>`
  );
  const size = `width="880" height="${(lines.length + 1.4) * LINE_HEIGHT}"`;
  return `<svg xmlns="http://www.w3.org/2000/svg" ${size} font-family="${FONTS}" font-size="14" xml:space="preserve">
<rect ${size} rx="8" fill="#0d1117"/>\n${lines.join("\n")}\n</svg>\n`;
}
