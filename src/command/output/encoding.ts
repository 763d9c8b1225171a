import { DutyError } from "../../core/error.ts";

/** The WHATWG name of an encoding, which may also be spelled as Python does (`latin-1`, `utf_8`, `utf-16-le`). */
export function canonicalEncoding(label: string): string | undefined {
  for (const spelling of [label, label.replace(/[-_]/g, ""), label.replace(/[-_](?=[lb]e$)/i, "")]) {
    try {
      return new TextDecoder(spelling).encoding;
    } catch { /* Try the next spelling. */ }
  }
}

/** Invalid bytes become U+FFFD, and a byte-order mark in UTF-8 stays, like any other character. */
export function decoderFor(encoding: string): TextDecoder {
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
