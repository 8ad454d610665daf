// Each program logs the same values whether JavaScript runs it or its IR is interpreted.
import ts from "typescript";
import { expect, test } from "vitest";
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
  new Function("log", outputText)((...values: unknown[]) => logged.push(...values));
  return logged.map((value) => (typeof value === "boolean" ? Number(value) : (value ?? null)));
}

test.each(Object.entries(PROGRAMS))("%s", (_, program) => {
  expect(interpret(lower(program)[0]!)).toEqual(runInJavaScript(program));
});
