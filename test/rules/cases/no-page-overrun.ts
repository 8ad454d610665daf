import type { RuleCases } from "../support/case.js";

export const cases: RuleCases = {
  valid: [
    {
      name: "up to the last byte",
      body: `
        using addr = kmap_local_page(a);
        memset(addr.add(96), 0, PAGE_SIZE - 96);`,
    },
    {
      name: "a length that is not known",
      body: `
        using addr = kmap_local_page(a);
        memcpy(addr, bytes, bytes.length);`,
    },
  ],
  invalid: [
    {
      name: "past the end",
      body: `
        using addr = kmap_local_page(a);
        «memset(addr.add(96), 0, PAGE_SIZE)»;`,
      mended: {
        body: `
          using addr = kmap_local_page(a);
          memset(addr.add(96), 0, 4000);`,
      },
    },
    {
      name: "before the start",
      body: `
        using addr = kmap_local_page(a);
        «addr.add(-4).readU32(0)»;`,
      mended: {
        body: `
          using addr = kmap_local_page(a);
          addr.readU32(0);`,
      },
    },
    {
      name: "a whole folio",
      body: `
        using addr = kmap_local_folio(folio, 0);
        «memcpy(addr, bytes, folio_size(folio))»;`,
      mended: {
        body: "memcpy_to_folio(folio, 0, bytes, folio_size(folio));",
      },
    },
    {
      name: "an element past the end",
      language: "c",
      body: `
        unsigned int *words = kmap_local_page(a);

        «words[1024]» = 0;
        kunmap_local(words);
        return 0;`,
      mended: {
        body: `
          unsigned int *words = kmap_local_page(b);

          words[0] = 0;
          kunmap_local(words);
          return 0;`,
      },
    },
  ],
};
