import { assertEquals, assertMatch, assertNotMatch } from "@std/assert";
import { compiledEagerly } from "../../../scripts/build/eager.ts";

const MODULES = {
  "a function that is called before it is declared": "export default [f(), f.name]; function f() { return 1 }",
  "names by inference": "const a = () => {}, b = function () {}, c = { d: () => {}, e() {} }; " +
    "export default [a.name, b.name, c.d.name, c.e.name]",
  "shorthands and defaults": "const a = 1, { b = () => 2 } = {}; export default { a, b: b(), t: `${(() => a)()}` }",
  "a field that calls a later method": "class A { x = this.#y() + this.z(); #y() { return 1 } z() { return 2 } } " +
    "export default [{ ...new A() }, Object.keys(A.prototype), A.prototype.z.name]",
  "static members": "class A { static x = A.#y() + A.z(); static #y() { return 1 } static z() { return 2 } } " +
    "export default { ...A }",
  "inheritance": "class A { f() { return 1 } g() { return this.f() } } " +
    "class B extends A { f() { return (() => super.f())() + 1 } } export default new B().g()",
  "generators, accessors and odd keys":
    "class A { async *f() { yield this.g } get g() { return this['a b']() } 'a b'() { return 1 } " +
    "*[Symbol.iterator]() { yield 2 } delete() { return 3 } } " +
    "export default [await Array.fromAsync(new A().f()), [...new A()], new A().delete()]",
  "a method with the name of a function": "function f() { return 1 } class A { f() { return f() + 1 } } " +
    "export default new A().f()",
};

const valueOf = async (code) => (await import(`data:text/javascript,${encodeURIComponent(code)}`)).default;

Deno.test("a chunk does the same with its functions in parentheses", async () => {
  for (const [name, code] of Object.entries(MODULES)) {
    assertEquals(await valueOf(compiledEagerly(code)), await valueOf(code), name);
  }
  const rewritten = compiledEagerly("function f(){return()=>{}}class A{g(){}#h(){}}");
  assertMatch(rewritten, /f=\(function f\(\)\{return\(\(\)=>\{\}\).*g:\(function.*#h=\(function/);
  assertNotMatch(rewritten, /[gh]\(\)\{/);
});
