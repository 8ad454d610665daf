import type { RuleCases } from "../support/case.js";

export const cases: RuleCases = {
  valid: [
    {
      name: "the reverse order",
      body: `
        const src = kmap_local_page(a);
        const dst = kmap_local_page(b);
        kunmap_local(dst);
        kunmap_local(src);`,
    },
    {
      name: "`kmap` mappings in any order",
      body: `
        await kmap(a);
        await kmap(b);
        kunmap(a);
        kunmap(b);`,
    },
  ],
  invalid: [
    {
      name: "adjacent unmaps swap, with their comments",
      body: `
        const src = kmap_local_page(a);
        const dst = kmap_local_page(b);
        memcpy(dst, src, 64);
        «kunmap_local(src)»; // the source
        kunmap_local(dst);`,
      edits: 1,
    },
    {
      name: "a guard moves with its unmap",
      body: `
        const src = flag ? kmap_local_page(a) : null;
        const dst = kmap_local_page(b);
        if (src) memcpy(dst, src, 64);
        if (src) «kunmap_local(src)»;
        kunmap_local(dst);`,
      edits: 1,
    },
    {
      name: "a use of the later mapping lies between",
      body: `
        const src = kmap_local_page(a);
        const dst = kmap_local_page(b);
        memcpy(dst, src, 64);
        «kunmap_local(src)»;
        dst.writeU8(0, 1);
        kunmap_local(dst);`,
      edits: 1,
    },
    {
      name: "three unmaps are sorted at once",
      body: `
        const x = kmap_local_page(a);
        const y = kmap_local_page(b);
        const z = kmap_local_page(c);
        «kunmap_local(x)»;
        kunmap_local(z);
        kunmap_local(y);`,
      edits: 1,
    },
    {
      name: "a way out lies between",
      body: `
        const src = kmap_local_page(a);
        const dst = kmap_local_page(b);
        «kunmap_local(src)»;
        try {
          if (flag) return;
        } finally {
          kunmap_local(dst);
        }`,
      mended: {
        body: `
          const src = kmap_local_page(a);
          const dst = kmap_local_page(b);
          try {
            if (flag) return;
          } finally {
            kunmap_local(dst);
            kunmap_local(src);
          }`,
      },
    },
    {
      name: "the later one is declared with `using`",
      body: `
        const src = kmap_local_page(a);
        using dst = kmap_local_page(b);
        memcpy(dst, src, 64);
        «kunmap_local(src)»;`,
      mended: {
        body: `
          using src = kmap_local_page(a);
          using dst = kmap_local_page(b);
          memcpy(dst, src, 64);`,
      },
    },
    {
      name: "a forward loop",
      body: `
        const pages = [a, b, c];
        const addrs: Address[] = [];
        for (let i = 0; i < 3; i++) addrs.push(kmap_local_page(pages[i]));
        for (let i = 0; i < 3; i++) «kunmap_local(addrs[i])»;`,
      mended: {
        body: `
          const pages = [a, b, c];
          const addrs: Address[] = [];
          for (let i = 0; i < 3; i++) addrs.push(kmap_local_page(pages[i]));
          for (let i = 2; i >= 0; i--) kunmap_local(addrs[i]);`,
      },
    },
    {
      name: "one helper unmaps both",
      helpers: `
        function release(first: Address, second: Address) {
          kunmap_local(first);
          kunmap_local(second);
        }`,
      body: `
        const src = kmap_local_page(a);
        const dst = kmap_local_page(b);
        «release(src, dst)»;`,
      mended: {
        body: `
          const dst = kmap_local_page(b);
          const src = kmap_local_page(a);
          release(src, dst);`,
      },
    },
    {
      name: "the caller has other names than the helper that maps",
      helpers: `
        function open(from: Page, to: Page) {
          const input = kmap_local_page(from);
          const output = kmap_local_page(to);
          return { input, output };
        }`,
      body: `
        const pass = open(a, b);
        «kunmap_local(pass.input)»;
        kunmap_local(pass.output);`,
      edits: 1,
    },
    {
      name: "guarded unmaps swap",
      language: "c",
      body: `
        char *src = NULL, *dst;

        if (flag)
          src = kmap_local_page(a);
        dst = kmap_local_page(b);
        if (src)
          «kunmap_local(src)»;
        kunmap_local(dst);
        return 0;`,
      edits: 1,
    },
    {
      name: "a flush lies between",
      language: "c",
      body: `
        char *src = kmap_atomic(a);
        char *dst = kmap_atomic(b);

        memcpy(dst, src, 64);
        «kunmap_atomic(src)»;
        flush_dcache_page(b);
        kunmap_atomic(dst);
        return 0;`,
      edits: 1,
    },
    {
      name: "a label lies between",
      language: "c",
      body: `
        char *src = kmap_local_page(a);
        char *dst = kmap_local_page(b);

        «kunmap_local(src)»;
        out:
        kunmap_local(dst);
        return 0;`,
      mended: {
        body: `
          char *src = kmap_local_page(a);
          char *dst = kmap_local_page(b);

          out:
          kunmap_local(dst);
          kunmap_local(src);
          return 0;`,
      },
    },
    {
      name: "two unmaps share a line, and one has no semicolon",
      body: `
        const src = kmap_local_page(a)
        const dst = kmap_local_page(b)
        «kunmap_local(src)»; kunmap_local(dst)`,
      mended: {
        body: `
          const src = kmap_local_page(a)
          const dst = kmap_local_page(b)
          kunmap_local(dst); kunmap_local(src)`,
      },
    },
  ],
};
