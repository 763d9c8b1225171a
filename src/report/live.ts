import type { StreamName } from "../process/runner.ts";

/** A line that grows past this is broken, so that output without line breaks is neither held back nor hoarded. */
const LONGEST_LINE = 1 << 20;

/** Shows one command's output as it comes. */
export interface LiveOutput {
  /** Returns false once nobody reads the stream any more. */
  write(stream: StreamName, bytes: Uint8Array): boolean;
  end(): void;
}

type Print = (stream: StreamName, data: string | Uint8Array) => boolean;

/** Passes output on at once, unfinished lines too, as prompts and progress bars need. */
export function directOutput(print: Print, encoding: string): LiveOutput {
  const decode = decoding(encoding);
  return { write: (stream, bytes) => print(stream, encoding === "utf-8" ? bytes : decode(stream, bytes)), end() {} };
}

/** Passes on whole lines only, each after `prefix`, so that the lines of several commands never mix. */
export function lineOutput(print: Print, encoding: string, prefix: string): LiveOutput {
  const decode = decoding(encoding);
  const unfinished = { stdout: "", stderr: "" };
  const flush = (stream: StreamName, lines: string) =>
    print(stream, lines.split("\n").map((line) => `${prefix}${line}\n`).join(""));
  return {
    write(stream, bytes) {
      const text = decode(stream, bytes);
      const end = text.lastIndexOf("\n");
      if (end < 0 && unfinished[stream].length < LONGEST_LINE) return unfinished[stream] += text, true;
      const lines = unfinished[stream] + text.slice(0, Math.max(end, 0));
      unfinished[stream] = text.slice(end + 1);
      return flush(stream, lines);
    },
    end() {
      for (const stream of ["stdout", "stderr"] as const) {
        const rest = unfinished[stream] + decode(stream);
        if (rest) flush(stream, rest);
      }
    },
  };
}

function decoding(encoding: string): (stream: StreamName, bytes?: Uint8Array) => string {
  const decoders = { stdout: new TextDecoder(encoding), stderr: new TextDecoder(encoding) };
  return (stream, bytes) => decoders[stream].decode(bytes, { stream: bytes !== undefined });
}
