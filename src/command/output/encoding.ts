import { DutyError } from "../../core/error.ts";
import { isWindows } from "../../core/path.ts";
import { NOTHING } from "../../core/bytes.ts";
import { consolePage, fromCodePage, Utf8OrElse } from "./code_pages.ts";

export interface Decoder {
  decode(bytes?: Uint8Array, options?: { stream?: boolean }): string;
}

/** The code pages of DOS, which have one byte for a character, and which only Windows knows. */
const DOS_PAGE = /^(?:cp|ibm)[-_]?([478]\d\d)$/i;

/** The WHATWG name of an encoding, which may also be spelled as Python does (`latin-1`, `utf_8`, `utf-16-le`). */
export function canonicalEncoding(label: string): string | undefined {
  for (const spelling of [label, label.replace(/[-_]/g, ""), label.replace(/[-_](?=[lb]e$)/i, "")]) {
    try {
      return new TextDecoder(spelling).encoding;
    } catch { /* Try the next spelling. */ }
  }
  const page = isWindows && DOS_PAGE.exec(label)?.[1];
  return page && fromCodePage(Number(page), Uint8Array.of(0x41)) ? `cp${page}` : undefined;
}

/**
 * Invalid bytes become U+FFFD, but what is not UTF-8 on Windows is in the console's code page. A byte-order mark in
 * UTF-8 stays, like any other character.
 */
export function decoderFor(encoding: string): Decoder {
  if (isWindows && encoding === "utf-8") {
    return new Utf8OrElse((word) => fromCodePage(consolePage(), word) ?? new TextDecoder().decode(word));
  }
  if (encoding.startsWith("cp")) {
    return { decode: (bytes = NOTHING) => fromCodePage(Number(encoding.slice(2)), bytes)! };
  }
  return new TextDecoder(encoding, { ignoreBOM: encoding === "utf-8" });
}

/** `TextEncoder` knows only UTF-8. This adds UTF-16 and every single-byte encoding. */
export function encode(text: string, encoding = "utf-8"): Uint8Array {
  if (encoding === "utf-8") return new TextEncoder().encode(text);
  if (encoding.startsWith("utf-16")) {
    const view = new DataView(new ArrayBuffer(text.length * 2));
    for (let i = 0; i < text.length; i++) view.setUint16(i * 2, text.charCodeAt(i), encoding === "utf-16le");
    return new Uint8Array(view.buffer);
  }
  const decoder = decoderFor(encoding);
  const bytes = new Map(Array.from({ length: 256 }, (_, byte) => [decoder.decode(Uint8Array.of(byte)), byte]));
  bytes.delete("\ufffd");
  return Uint8Array.from(text, (character) => {
    const byte = bytes.get(character);
    if (byte === undefined) throw new DutyError(`cannot encode "${character}" as ${encoding}. Pass bytes instead`);
    return byte;
  });
}
