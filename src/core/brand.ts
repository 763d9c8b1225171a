/**
 * Makes `instanceof type` hold for instances from any copy of this library.
 * A dutyfile may import another version than the program that loads it.
 */
export function brand(type: { prototype: object }, name: string): void {
  const mark = Symbol.for(`duty.${name}`);
  Object.defineProperty(type.prototype, mark, { value: true });
  Object.defineProperty(type, Symbol.hasInstance, {
    value(this: object, value: Record<symbol, unknown> | null | undefined): boolean {
      // Subclasses inherit this method, and must not match every instance of their parent.
      return this === type ? value?.[mark] === true : Function.prototype[Symbol.hasInstance].call(this, value);
    },
  });
}
