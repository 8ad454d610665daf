import type { RuleCases } from "../support/case.js";

export const cases: RuleCases = {
  valid: [
    {
      name: "two accesses",
      body: `
        using addr = kmap_local_page(a);
        memcpy(addr, bytes, 64);
        addr.writeU8(0, 1);`,
    },
    {
      name: "a copy on one branch only",
      body: `
        const addr = kmap_local_page(a);
        if (flag) memcpy(addr, bytes, 64);
        kunmap_local(addr);`,
    },
    {
      name: "a copy within the page",
      body: `
        using addr = kmap_local_page(a);
        memcpy(addr, addr.add(64), 64);`,
    },
    {
      name: "a length read from the page",
      body: `
        using addr = kmap_local_page(a);
        memcpy(bytes, addr, addr.readU8(0));`,
    },
    {
      name: "a fill of a folio, for which there is no helper",
      body: `
        using addr = kmap_local_folio(folio, 0);
        memset(addr, 0xff, 64);`,
    },
    {
      name: "the result of the copy is kept",
      language: "c",
      body: `
        char *addr = kmap_local_page(a);
        char *copy = memcpy(buf, addr, 4);

        kunmap_local(addr);
        return *copy;`,
    },
    {
      name: "another path shares the unmap",
      language: "c",
      body: `
        char *addr;

        if (flag) {
          addr = kmap_local_page(b);
          goto out;
        }
        addr = kmap_local_page(a);
        memcpy(buf, addr, 4);
        out:
        kunmap_local(addr);
        return 0;`,
    },
  ],
  invalid: [
    {
      name: "a copy into a page",
      body: `
        const addr = «kmap_local_page(a)»;
        memcpy(addr.add(16), bytes, 64);
        kunmap_local(addr);`,
      edits: 1,
    },
    {
      name: "a copy out, with `finally`",
      body: `
        const addr: Address = «kmap_local_page(a)»;
        try {
          memcpy(bytes, addr, bytes.length);
        } finally {
          kunmap_local(addr);
        }`,
      edits: 1,
    },
    {
      name: "zeroes, with `using`",
      body: `
        using addr = «kmap_local_page(a)»;
        memset(addr, 0, PAGE_SIZE);`,
      edits: 1,
    },
    {
      name: "another byte, with `kmap`",
      body: `
        const addr = await «kmap(a)»;
        memset(addr.add(8), 0xff, 8);
        kunmap(a);`,
      edits: 1,
    },
    {
      name: "page to page",
      body: `
        const dst = «kmap_local_page(b)»;
        const src = kmap_local_page(a);
        memcpy(dst, src.add(32), 64);
        kunmap_local(src);
        kunmap_local(dst);`,
      edits: 1,
    },
    {
      name: "a folio",
      body: `
        using addr = «kmap_local_folio(folio, PAGE_SIZE + 8)»;
        memcpy(addr, bytes, 64);`,
      edits: 1,
    },
    {
      name: "the offset is in another variable",
      body: `
        const addr = «kmap_local_page(a)»;
        const field = addr.add(8);
        memcpy(field, bytes, 4);
        kunmap_local(addr);`,
      mended: {
        body: "memcpy_to_page(a, 8, bytes, 4);",
      },
    },
    {
      name: "the variable and the flush go too",
      language: "c",
      body: `
        char *addr;

        addr = «kmap_local_page(a)»;
        memcpy(addr + flag, buf, 64);
        flush_dcache_page(a);
        kunmap_local(addr);

        return 0;`,
      edits: 1,
    },
    {
      name: "page to page, from a list of declarators",
      language: "c",
      body: `
        char *src, *rest = buf, *dst;

        src = «kmap_atomic(a)»;
        dst = kmap_atomic(b);
        memcpy(dst, src, PAGE_SIZE);
        kunmap_atomic(dst);
        kunmap_atomic(src);
        return *rest;`,
      edits: 1,
    },
    {
      name: "a variable that is used again stays",
      language: "c",
      body: `
        void *addr;

        addr = «kmap_local_folio(folio, flag)»;
        memcpy(buf, addr, 8);
        kunmap_local(addr);
        addr = buf;
        return !addr;`,
      edits: 1,
    },
    {
      name: "an offset in words is not one in bytes",
      language: "c",
      body: `
        int *words = «kmap_local_page(a)»;

        memset(words + 2, 0, 8);
        kunmap_local(words);
        return 0;`,
      mended: {
        body: `
          memzero_page(a, 2 * sizeof(int), 8);
          return 0;`,
      },
    },
    {
      name: "a variable that `sizeof` names stays",
      language: "c",
      body: `
        int *word;

        word = «kmap_local_page(a)»;
        memset(word, 0, sizeof(*word));
        kunmap_local(word);
        return 0;`,
      edits: 1,
    },
    {
      name: "`sizeof` names the variable that the map call declares",
      language: "c",
      body: `
        int *word = «kmap_local_page(a)»;

        memcpy(buf, word, sizeof(*word));
        kunmap_local(word);
        return 0;`,
      mended: {
        body: `
          memcpy_from_page(buf, a, 0, sizeof(int));
          return 0;`,
      },
    },
  ],
};
