import type { RuleCases } from "../support/case.js";

export const cases: RuleCases = {
  valid: [
    {
      name: "a sleep under a local mapping",
      body: `
        const addr = kmap_local_page(a);
        await schedule();
        kunmap_local(addr);`,
    },
    {
      name: "a user copy, which fails instead",
      language: "c",
      body: `
        char *addr = kmap_atomic(a);

        flag = copy_to_user(buf, addr, 8);
        kunmap_atomic(addr);
        return flag;`,
    },
  ],
  invalid: [
    {
      name: "under `kmap_atomic`",
      body: `
        const addr = kmap_atomic(a);
        await «msleep(1)»;
        kunmap_atomic(addr);`,
      mended: {
        body: `
          const addr = kmap_local_page(a);
          await msleep(1);
          kunmap_local(addr);`,
      },
    },
    {
      name: "`kmap` with preemption off",
      body: `
        preempt_disable();
        await «kmap(a)»;
        preempt_enable();
        kunmap(a);`,
      mended: {
        body: `
          preempt_disable();
          const addr = kmap_local_page(a);
          preempt_enable();
          kunmap_local(addr);`,
      },
    },
    {
      name: "an allocation in an interrupt",
      body: `
        raise_irq(() => {
          «alloc_page(GFP_KERNEL)»;
        });`,
      mended: {
        body: `
          raise_irq(() => {
            alloc_page(GFP_ATOMIC);
          });`,
      },
    },
    {
      name: "two helpers down",
      language: "c",
      helpers: `
        static void wait_a_little(void)
        {
          msleep(1);
        }
        static void settle(void)
        {
          wait_a_little();
        }`,
      body: `
        char *addr = kmap_atomic(a);

        «settle()»;
        kunmap_atomic(addr);
        return 0;`,
      mended: {
        body: `
          char *addr = kmap_atomic(a);

          kunmap_atomic(addr);
          settle();
          return 0;`,
      },
    },
  ],
};
