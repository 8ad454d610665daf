import type { RuleCases } from "../support/case.js";

export const cases: RuleCases = {
  valid: [
    {
      name: "a callback that runs at once",
      body: `
        using addr = kmap_local_page(a);
        bytes.forEach((byte, at) => addr.writeU8(at, byte));`,
    },
    {
      name: "a value read out of the page",
      body: `
        using addr = kmap_local_page(a);
        const first = addr.readU8(0);
        setTimeout(() => console.log(first));`,
    },
  ],
  invalid: [
    {
      name: "a timer's callback",
      body: `
        using addr = kmap_local_page(a);
        setTimeout(() => «addr.writeU8(0, 1)»);`,
      mended: {
        body: `
          setTimeout(() => {
            using addr = kmap_local_page(a);
            addr.writeU8(0, 1);
          });`,
      },
    },
    {
      name: "an argument for a timer",
      helpers: "declare function flush(target: Address | Page): void;",
      body: `
        using addr = kmap_local_page(a);
        «setTimeout(flush, 0, addr)»;`,
      mended: {
        body: "setTimeout(flush, 0, a);",
      },
    },
    {
      name: "a module-level variable, in a helper",
      helpers: `
        let current: Address | Page | undefined;
        function remember(target: Address | Page) {
          current = target;
        }`,
      body: `
        using addr = kmap_local_page(a);
        «remember(addr)»;`,
      mended: {
        body: "remember(a);",
      },
    },
    {
      name: "a global",
      language: "c",
      helpers: "static void *current_buffer;",
      body: `
        char *addr = kmap_local_page(a);

        «current_buffer = addr»;
        kunmap_local(addr);
        return 0;`,
      mended: {
        body: `
          current_buffer = a;
          return 0;`,
      },
    },
  ],
};
