import type { RuleCases } from "../support/case.js";

export const cases: RuleCases = {
  valid: [
    {
      name: "the runtime's own sleep",
      body: `
        using addr = kmap_local_page(a);
        await msleep(1);
        addr.writeU8(0, 1);`,
    },
    {
      name: "a `kmap` mapping",
      body: `
        const addr = await kmap(a);
        await Promise.resolve(addr.readU8(0));
        kunmap(a);`,
    },
  ],
  invalid: [
    {
      name: "any other promise",
      body: `
        const addr = kmap_local_page(a);
        «await fetch("file", { body: addr.read(0, 8) })»;
        kunmap_local(addr);`,
      mended: {
        body: `
          const addr = kmap_local_page(a);
          const body = addr.read(0, 8);
          kunmap_local(addr);
          await fetch("file", { body });`,
      },
    },
    {
      name: "a `yield`",
      body: `
        function* walk() {
          using addr = kmap_local_page(a);
          «yield addr.readU8(0)»;
        }
        return [...walk()];`,
      mended: {
        body: `
          function* walk() {
            const addr = kmap_local_page(a);
            const first = addr.readU8(0);
            kunmap_local(addr);
            yield first;
          }
          return [...walk()];`,
      },
    },
    {
      name: "in a helper",
      helpers: `
        async function log(text: string) {
          await fetch(text);
        }`,
      body: `
        const addr = kmap_local_page(a);
        «await log("mapped")»;
        addr.writeU8(0, 1);
        kunmap_local(addr);`,
      mended: {
        body: `
          let addr = kmap_local_page(a);
          kunmap_local(addr);
          await log("mapped");
          addr = kmap_local_page(a);
          addr.writeU8(0, 1);
          kunmap_local(addr);`,
      },
    },
  ],
};
