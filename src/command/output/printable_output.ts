import { concat, NOTHING } from "../../core/bytes.ts";
import { kept } from "../../core/memo.ts";
import { isWindows } from "../../core/path.ts";
import type { SecretFilter } from "../../report/secret_filter.ts";
import { SECRETS } from "../../report/secrets.ts";
import { type Decoder, decoderFor, encode } from "./encoding.ts";

interface Source {
  /** Otherwise it may be binary, and what is said to be UTF-8 is passed on as it is. */
  readonly isText: boolean;
  /** Says of a stream that its start was dropped. */
  isCut?(stream: string): boolean;
}

/** Turns a command's streams into what may be printed: UTF-8 without secrets. Each stream is followed on its own. */
export class PrintableOutput {
  readonly #streams = new Map<string, { decoder?: Decoder; filter: SecretFilter }>();

  constructor(private readonly encoding: string, private readonly source: Source) {}

  push(stream: string, bytes: Uint8Array): Uint8Array {
    const { decoder, filter } = kept(this.#streams, stream, () => ({
      decoder: this.encoding === "utf-8" && !(isWindows && this.source.isText) ? undefined : decoderFor(this.encoding),
      filter: SECRETS.filter(this.source.isCut?.(stream)),
    }));
    return filter.push(decoder ? encode(decoder.decode(bytes, { stream: true })) : bytes);
  }

  /** What was held back. */
  end(stream: string): Uint8Array {
    const { decoder, filter } = this.#streams.get(stream) ?? {};
    return filter ? concat([filter.push(encode(decoder?.decode() ?? "")), filter.end()]) : NOTHING;
  }
}
