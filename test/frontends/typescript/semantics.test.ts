// Each program logs the same values whether JavaScript runs it or its IR is interpreted.
import ts from "typescript";
import { expect, test } from "vitest";
import { DisposableStack } from "../../../bench/recall/disposable-stack.js";
import { interpret } from "./interpreter.js";
import { lower } from "./support.js";

const PROGRAMS: Record<string, string> = {
  arithmetic: `
    function f(a, b) { log(a + b, a - b, a * b, a % b, a > b, a >= b, a < b, a !== b, -a, +a, ~a, !a, a << 2, a >>> 1); }
    f(7, 2); f(2, 2);
    function g(n) { log(Math.floor(n / 4), Math.ceil(n / 4), Math.min(n, 3, 9), Math.max(n, 6), Boolean(n)); }
    g(5); g(8);`,
  "constants and enums": `
    const A = 1 << 4, B = A * 2 - 1, C = Math.min(A, B); enum E { X, Y = A, Z, W = Y | 1 }
    const T = { size: 3 } as const; namespace N { export const K = 2 ** 3; export function f() { return K; } }
    log(A, B, C, E.X, E.Y, E.Z, E.W, T.size, N.K, N.f(), 0x10, 1_000, "a" + "b");`,
  "order of evaluation": `
    function f() {
      let x = 1; const o = { v: 1 }, xs = [0, 0, 0]; const bump = () => ++o.v;
      log(x, x++, x, ++x, x); log(o.v + bump(), o.v, bump()); log(x + (x = 10), x);
      let i = 0; xs[i++] = i; xs[i] = i++ + 5; log(xs[0], xs[1], i);
      o.v += bump(); log(o.v); x += x++; log(x); log((x = 2, x + 1));
      let p = o; p.v = ((p = { v: 0 }), 9); log(o.v, p.v);
    }
    f();`,
  "logical operators": `
    const say = (v) => { log(v); return v; };
    function f(a, b) {
      log(say(a) && say(b), say(a) || say(b), a ?? b, a ? b : 9);
      if (!(say(a) && say(b)) || say(3)) log(4); else log(5);
      let x = a; x ||= say(6); log(x); x &&= say(7); log(x); let y = a; y ??= say(8); log(y);
      a && say(10); a || say(11);
    }
    f(0, 1); f(2, 0); f(null, 2); f(1, 1);`,
  "optional chains": `
    function f(o, g) { log(o?.a.b, o?.a!.b, o?.["a"]?.b, o?.m(log(1) && 0), g?.(2), (o?.a ?? { b: 7 }).b); }
    f(null, null); f({ a: { b: 3 }, m() { return this.a.b + 1; } }, (v) => v * 2);`,
  loops: `
    outer: for (let i = 0; i < 4; i++) {
      let j = 0;
      while (true) { if (++j > i) continue outer; if (i === 3) break outer; log(i, j); }
    }
    let k = 0; do { if (k === 1) continue; log(k); } while (++k < 3);
    block: { log(1); if (k) break block; log(2); }`,
  switch: `
    function f(v) { switch (v) { case 0: log(0); case 1: log(1); break; default: log(9); case 2: return 2; } return 3; }
    for (const v of [0, 1, 2, 5]) log(f(v));
    for (const v of [1, 2, 3]) { switch (true) { case v < 2: continue; case v < 3: log(20); break; } log(v); }`,
  "try, catch and finally": `
    function fail() { throw 0; }
    function f(v) {
      for (let i = 0; i < 2; i++) {
        try {
          try { if (v === 0) return 10; if (v === 1) break; if (v === 2) continue; if (v > 3) fail(); log(1); }
          catch { log(2); if (v === 5) throw 0; if (v === 6) return 16; }
          finally { log(3); }
          log(4);
        } finally { log(5); }
      }
      return 11;
    }
    for (let v = 0; v < 7; v++) try { log(f(v)); } catch (error) { log(-1); }
    function g() { let x = 1; try { return x; } finally { x = 2; } }
    function h() { try { fail(); } finally { return 3; } }
    log(g(), h());`,
  using: `
    const open = (id) => ({ [Symbol.dispose]() { log(id); } });
    class R { constructor(private id) {} [Symbol.dispose]() { log(this.id); } }
    function f(v) { using a = open(1), none = null; { using b = new R(2); if (v) return 3; } using c = open(4); throw 0; }
    log(f(1)); try { f(0); } catch { log(5); }
    for (using r of [open(6), open(7)]) log(8);`,
  closures: `
    function f(n) {
      let count = 0; const step = 2; early();
      function early() { count += step; }
      const later = () => () => { count++; return late; };
      const inner = later(); const late = n + 1; log(inner(), count);
      const even = (v) => v === 0 || odd(v - 1), odd = (v) => v !== 0 && even(v - 1) && n;
      log(even(4), (function fact(v) { return v ? v * fact(v - 1) : n; })(3));
      const alias = early; const viaAlias = () => alias(); viaAlias(); log(count);
      const fs = []; for (const v of [1, 2]) fs.push(() => v + n); log(fs[0](), fs[1]());
    }
    f(5);`,
  "scopes and hoisting": `
    const x = 1; let shared = 0; function bump() { shared++; }
    function f(c) { if (c) { var v = 2; } { const x = 3; log(x); } let u; log(x, u, c && v); }
    f(1); bump(); bump(); log(shared);
    function g(x) { const h = () => x; x = 9; return h(); } log(g(1));`,
  destructuring: `
    function f({ a, b: { c = 4 }, ["d"]: d = a }, [e, , g] = [5, 6, 7]) { log(a, c, d, e, g); }
    f({ a: 1, b: {} }); f({ a: 1, b: { c: 2 }, d: 3 }, [8, 9, 10]);
    let p = 1, q = 2; [p, q] = [q, p]; log(p, q);
    const o = { k: 0 }; ({ p, x: o.k, q = 7 } = { p: 3, x: 4 }); log(p, q, o.k);`,
  "rest and spread": `
    function sum(first, ...others) { let total = first; for (const v of others) total += v; return total; }
    const xs = [1, 2]; log(sum(1), sum(1, 2, 3), sum(1, ...xs, 4), sum(...[1, 2]));
    const ys = [0, ...xs, 3, ...xs]; ys.push(...xs); log(ys.length, ys[3], [...xs][1]);
    const a = { v: 1, w: 2 }; const b = { ...a, w: 3 }; Object.assign(b, { z: 4 }, a); log(b.v, b.w, b.z);
    log(Object.values(a)[1], Object.entries(a)[0][0]);
    delete b.z; log("z" in b, "v" in b);`,
  classes: `
    class A {
      static made = 0; static readonly SIZE = 4; #secret = 1; unset; twice = () => this.#secret * 2;
      constructor(protected id = 7) { A.made++; log(this.#secret, this.unset); }
      get secret() { return this.#secret; } set secret(v) { this.#secret = v + 1; }
      name() { return this.id; } describe() { return this.name() + 100; }
      static make() { return new this(this.SIZE); } static get count() { return A.made; }
    }
    class B extends A { extra = this.id + 1; constructor(id, public more) { log(0); super(id); log(this.extra); }
      name() { return super.name() + this.more; } }
    class C extends B {}
    const c = new C(1, 2); c.secret = 4; c.secret++;
    log(c.describe(), c.secret, c.twice(), new A().name(), A.make().name(), A.count);`,
  iteration: `
    const xs = [3, 4, 5];
    for (const [i, v] of xs.entries()) log(i, v);
    for (const pair of xs.entries()) log(pair[1]);
    for (const i of xs.keys()) log(i);
    for (const v of [...xs].reverse()) log(v);
    for (const [i, v] of xs.toReversed().entries()) log(i, v);
    let v; for (v of xs.reverse().values()) log(v);
    for (const v of xs.splice(0)) log(v, xs.length);`,
  "array methods": `
    const xs = [1, 2, 3, 4]; const big = (v) => v > 2;
    xs.forEach((v, i, all) => log(v, i, all.length)); xs.slice().reverse().forEach((v, i) => log(v, i));
    log(xs.map((v) => v * 2)[3], xs.filter(big).length, xs.some(big), xs.every(big), xs.find(big), xs.findLast(big));
    log(xs.findIndex(big), xs.findLastIndex(big), xs.find((v) => v > 9), xs.reduce((a, v) => a * 10 + v, 0));
    log(xs.reduceRight((a, v, i) => a * 10 + i, 0), Array.from({ length: 3 }, (_, i) => i * i)[2], Array.from(xs)[1]);
    log(new Array(3).length, Array.of(7)[0]); const mapper = { map(v) { return v + 1; } }; log(mapper.map(1));`,
  "rest and spread, where the callee is not known": `
    const sum = (first, ...others) => others.reduce((a, v) => a * 10 + v, first), pair = (a, b) => log(a, b);
    const relay = (f) => (...values) => f(...values);
    log(relay(sum)(1), relay(sum)(1, 2, 3)); relay(pair)(4); pair(...[5, 6, 7].slice()); pair.apply(null, [8].slice());
    const [head, ...tail] = [1, 2, 3]; log(head, tail.length, tail[1], sum(...tail));
    const { a, ...others } = { a: 1, b: 2, c: 3 }; log(a, others.a, others.b, others.c);
    const settle = (given: { x?: number; y?: number }) => ({ x: 1, y: 2, ...given }); log(settle({ y: 3 }).x, settle({ y: 3 }).y);`,
  accessors: `
    class A { get v() { return 1; } } class B extends A { get v() { return super.v + 1; } }
    const o = { w: 3, get v() { return this.w; }, set v(to) { this.w = to * 2; } };
    function read(x: { v: number }) { const { v } = x; log(v, x.v); }
    o.v = 4; for (const x of [new A(), new B(), o, { v: 5 }]) read(x);`,
  tables: `
    const ops = { one: { run: () => 1 }, two: { run() { return 2; } } }, list = [() => 3, () => 4];
    const run = (op) => op.run();
    function f(key: string, i: number) { log(ops[key]?.run(), list[i](), run(ops.two)); }
    f("one", 0); f("two", 1); f("three", 0);`,
  "maps and sets": `
    const m = new Map([["a", 1]]); m.set("b", 2).set("c", 3); log(m.get("b"), m.get("d"));
    for (const [k, v] of m) log(k, v);
    m.forEach((v, k) => log(v, k)); log([...m.keys()][1], Array.from(m.values())[2]);
    for (const [k, v] of m.entries()) log(k, v);
    m.clear(); log([...m].length, m.get("a"));
    const s = new Set([4]); s.add(5); for (const v of s) log(v);`,
  generators: `
    function* count(n) { try { for (let i = 0; i < n; i++) log(yield i); return 9; } finally { log(100 + n); } }
    function* both() { yield* count(1); yield* [7, 8]; }
    class Tree { size = 2; *[Symbol.iterator]() { yield this.size; yield this.size + 1; } }
    const lazy = count(1); log(-1); log(lazy.next().value, lazy.next(5).value, lazy.next().done);
    for (const v of count(5)) { if (v === 0) continue; if (v === 2) break; log(v); }
    for (const v of both()) { log(v); if (v === 7) break; }
    function first(xs: Iterable<number>) { for (const v of xs) return v; }
    log(first(both()), first([6]), [...new Tree()][1], count(3).return(4).value);
    try { for (const v of count(4)) throw 0; } catch { log(-2); }`,
  iterators: `
    const upTo = (n) => { let i = 0; return { [Symbol.iterator]() { return this; },
      next: () => ({ done: i >= n, value: i++ }), return() { log(-n); return {}; } }; };
    outer: for (const a of upTo(2)) for (const b of upTo(3)) { log(a, b); if (b === 1) continue outer; }
    const bare = { [Symbol.iterator]: () => ({ next: () => ({ value: 4 }) }) };
    for (const v of bare) { log(v); break; }`,
  "disposable stacks": `
    function open(fails) {
      using stack = new DisposableStack();
      stack.use({ [Symbol.dispose]: () => log(1) }); stack.use(null); log(stack.adopt(2, (v) => log(v)));
      stack.defer(() => { log(3); if (fails === 2) throw 0; });
      if (fails) return null;
      return stack.move();
    }
    const kept = open(0); log(4); kept.dispose(); kept.dispose(); open(1); try { open(2); } catch { log(5); }`,
  "call, apply and bind": `
    function f(a, b) { log(this.v, a, b); } const o = { v: 1, m(a) { log(this.v, a); } };
    f.call(o, 2, 3); f.apply(o, [4, 5]); f.bind(o, 6)(7); const m = o.m.bind(o); m(8);
    new Promise((resolve) => log(9)); log(10); const tag = (_, a, b) => log(b, a); tag\`\${1} and \${2}\`;`,
};

function runInJavaScript(program: string): unknown[] {
  const logged: unknown[] = [];
  const { outputText } = ts.transpileModule(program, {
    compilerOptions: { target: ts.ScriptTarget.ES2022, useDefineForClassFields: false },
  });
  const log = (...values: unknown[]) => logged.push(...values);
  new Function("log", "DisposableStack", outputText)(log, DisposableStack);
  return logged.map((value) => (typeof value === "boolean" ? Number(value) : (value ?? null)));
}

test.each(Object.entries(PROGRAMS))("%s", (_, program) => {
  expect(interpret(lower(program)[0]!)).toEqual(runInJavaScript(program));
});
