import {
  type Page,
  cond_resched,
  kmap_local_page,
  kunmap_local,
  schedule_work,
} from "eslint-plugin-kmap/runtime";
import { SectorCursor } from "./cursor.js";
import { type BlockDevice, IoError } from "./device.js";

export interface Request {
  direction: "read" | "write";
  sector: number;
  count: number;
  pages: Page[];
}

export class RequestQueue {
  constructor(private readonly device: BlockDevice) {}

  /** Gives the number of sectors that were moved before the first error. */
  submit(request: Request): Promise<number> {
    return schedule_work(() => this.transfer(request)).join();
  }

  hasBootSignature(scratch: Page): boolean {
    const sector = kmap_local_page(scratch);
    try {
      this.device.read(0, sector);
      return sector.readU16(510) === 0xaa55;
    } finally {
      kunmap_local(sector);
    }
  }

  private async transfer({ direction, sector, count, pages }: Request): Promise<number> {
    const cursor = new SectorCursor(pages);
    let done = 0;
    try {
      for (; done < count; done++) {
        const data = cursor.next();
        if (direction === "read") this.device.read(sector + done, data);
        else this.device.write(sector + done, data);
        await cond_resched();
      }
    } catch (error) {
      if (!(error instanceof IoError)) throw error;
    } finally {
      cursor.stop();
    }
    return done;
  }
}
