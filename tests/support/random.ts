const AWKWARD = [..." \t\n'\"\\$`!#&|;<>(){}[]*?~=%^,:-aZ09é漢😀", "$(touch pwned)", "`touch pwned`", "${HOME}", "--"];

/** Seeded randomness, so that a failing case fails again. */
export class Random {
  constructor(private state) {}

  /** A whole number below `limit`. */
  below(limit) {
    this.state = (Math.imul(this.state, 1664525) + 1013904223) >>> 0;
    return Math.floor(this.state / 2 ** 32 * limit);
  }

  pick(items) {
    return items[this.below(items.length)];
  }

  list(most, make) {
    return Array.from({ length: this.below(most + 1) }, make);
  }

  /** Text full of what shells and parsers trip over. It may be empty. */
  text(without = /$^/) {
    return this.list(8, () => this.pick(AWKWARD)).filter((piece) => !without.test(piece)).join("");
  }

  /** `whole` cut at random places. */
  pieces(whole) {
    const cuts = [0, ...this.list(12, () => this.below(whole.length)).sort((a, b) => a - b), whole.length];
    return cuts.slice(1).map((end, i) => whole.slice(cuts[i], end));
  }
}
