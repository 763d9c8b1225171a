import { concat, NOTHING } from "../../core/bytes.ts";
import type { SecretFilter } from "../../report/secret_filter.ts";
import { SECRETS } from "../../report/secrets.ts";
import { decoderFor, encode } from "./encoding.ts";

/** Turns a command's streams into what may be printed: UTF-8 without secrets. Each stream is followed on its own. */
export class PrintableOutput {
  readonly #streams = new Map<string, { decoder?: TextDecoder; filter: SecretFilter }>();

  /** `isCut` says of a stream that its start was dropped. */
  constructor(private readonly encoding: string, private readonly isCut?: (stream: string) => boolean) {}

  push(stream: string, bytes: Uint8Array): Uint8Array {
    if (!this.#streams.has(stream)) {
      const decoder = this.encoding === "utf-8" ? undefined : decoderFor(this.encoding);
      this.#streams.set(stream, { decoder, filter: SECRETS.filter(this.isCut?.(stream)) });
    }
    const { decoder, filter } = this.#streams.get(stream)!;
    return filter.push(decoder ? encode(decoder.decode(bytes, { stream: true })) : bytes);
  }

  /** What was held back. */
  end(stream: string): Uint8Array {
    const { decoder, filter } = this.#streams.get(stream) ?? {};
    return filter ? concat([filter.push(encode(decoder?.decode() ?? "")), filter.end()]) : NOTHING;
  }
}
